import pytest

from pipeline.analysis.published import read_published
from pipeline.model.errors import InputError


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instance,value\na,1", "no column scenario"),
        ("instance,scenario,value\na,crisp,nan", "line 2"),
        ("instance,scenario,value\na,crisp,1\na,crisp,2", "repeats"),
    ],
)
def test_bad_published_figures(tmp_path, text, message):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_published(tmp_path / "p.csv")
