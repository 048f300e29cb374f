import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib as mpl
import pytest

from pipeline.model.errors import collecting_notices
from pipeline.toolkit.drawing.style import render

IN_NO_FONT = "\U0010fffd"


def titled(title):
    def paint(figure):
        figure.set_size_inches(2, 1)
        figure.suptitle(title)

    return paint


def drawn(paint, file_format="png"):
    with collecting_notices() as notices:
        return render(paint, file_format), notices


@pytest.mark.parametrize(("file_format", "count"), [("png", 1), ("pdf", 1), ("svg", 0)])
def test_a_missing_letter_gets_one_notice_unless_the_viewer_sets_the_text(file_format, count):
    _, notices = drawn(titled(IN_NO_FONT), file_format)
    assert ["no installed font" in notice for notice in notices] == [True] * count


def test_other_warnings_pass():
    with pytest.warns(RuntimeWarning, match="odd"):
        render(lambda _: warnings.warn("odd", RuntimeWarning, stacklevel=1), "svg")


def test_two_threads_keep_their_own_style_and_notices():
    alone = [drawn(titled(title)) for title in (IN_NO_FONT, "$x$")]
    font_size = mpl.rcParams["font.size"]
    first_began, second_began, first_ended = (threading.Event() for _ in range(3))

    # If they did not take turns, the first would undo the style while the second still paints.
    def first(figure):
        first_began.set()
        second_began.wait(0.3)
        titled(IN_NO_FONT)(figure)

    def second(figure):
        second_began.set()
        first_ended.wait(10)
        titled("$x$")(figure)

    with ThreadPoolExecutor(2) as pool:
        earlier = pool.submit(drawn, first)
        earlier.add_done_callback(lambda _: first_ended.set())
        first_began.wait(10)
        later = pool.submit(drawn, second)
    assert [earlier.result(), later.result()] == alone
    assert mpl.rcParams["font.size"] == font_size
