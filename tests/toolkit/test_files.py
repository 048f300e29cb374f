import pytest

from pipeline.model.errors import InputError
from pipeline.toolkit.documents.disk import write_atomically


@pytest.mark.parametrize("name", ["taken/plan.csv", "taken/deeper/plan.csv"])
def test_a_file_in_place_of_the_folder_is_named(tmp_path, name):
    (tmp_path / "taken").write_text("kept")
    with pytest.raises(InputError, match="a file has the name of its folder"):
        write_atomically(tmp_path / name, "plan")
    assert (tmp_path / "taken").read_text() == "kept"
