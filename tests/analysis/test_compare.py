import json

from tests.analysis.stores import print_summary, row, store


def test_a_summary_covers_one_sweep_with_published_figures(tmp_path, capsys):
    rows = [row("a", 100), row("a", 120, "S-V"), row("elsewhere")]
    folder, published = store(tmp_path / "r", rows), tmp_path / "paper.csv"
    published.write_text("instance,scenario,value\na,crisp,100\na,S-V,125\n")
    run_ids = [found["run_id"] for found in rows[:2]]
    print_summary(folder, run_ids, "json", published)
    found = json.loads(capsys.readouterr().out)
    assert [(r["best"], r["published"]) for r in found] == [(100, 100), (120, 125)]
    print_summary(folder, run_ids, "table", published)
    assert "1 better, 1 equal and 0 worse" in capsys.readouterr().out


def test_a_long_summary_keeps_what_needs_a_look(tmp_path, capsys):
    rows = [row(f"v{n}", best_known=100) for n in range(490)]
    store(tmp_path, [*rows, row("worse", 101, best_known=100), row("lost", None)])
    print_summary(tmp_path)
    text = capsys.readouterr().out
    assert len(text.splitlines()) < 45
    assert "\nworse " in text
    assert "\nlost " in text
    print_summary(tmp_path, table_format="csv")
    assert len(capsys.readouterr().out.splitlines()) == 493
