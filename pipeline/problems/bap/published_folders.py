"""Where the public berth benchmarks lie. None states a licence, so users fetch them."""

from pipeline.toolkit.parts.published_folder import PublishedFolder

_GITHUB = "https://raw.githubusercontent.com"
_BARCELONA_WEEKS = {"24B": (15, 25, 35, 45), "36A": (5, 8, 13, 15, 18, 25, 33, 45)}

FOLDERS = (
    PublishedFolder(
        "cordeau",
        "Cordeau, Laporte, Legato and Moccia (2005), set I3",
        f"{_GITHUB}/mtknack/TCC/1f9fd6cc8bdc47d29f620994e023be841f88377a/instancias_moccia",
        tuple(f"i{number:02}" for number in range(1, 31)),
        "weeks",
    ),
    PublishedFolder(
        "kramer",
        "Kramer, Lalla-Ruiz, Iori and Voß (2019)",
        f"{_GITHUB}/elalla/DBAP/df1030af6615cc80cbbd8f21fccdad9c128b5754"
        "/Instances_Kramer-Lalla-Ruiz-Iori-Voss",
        tuple(f"f{size}-{n:02}.txt" for size in ("200x15", "250x20") for n in range(1, 11)),
        "weeks",
    ),
    PublishedFolder(
        "barcelona",
        "Santini (2025), from the open data of the Port of Barcelona",
        f"{_GITHUB}/alberto-santini/berth-allocation-problems"
        "/203cc6d5636221356a3bcd8012f9cf54217cfb77/instances/hyb_dyn_fix_max-compl",
        tuple(
            f"bcn_{q}_{week}_100.json" for q, weeks in _BARCELONA_WEEKS.items() for week in weeks
        ),
        "weeks",
    ),
)
