"""Findings, tables and plots for a paper, wherever the job ran."""

import html
import pickle

import pytest
from support import BANK

import hullmark


def test_findings_are_the_reports_sentences_and_name_its_tables_and_plots(run, branches):
    result = run(branches, **BANK, scale=True)
    assert [finding.name for finding in result.findings] == ["returns_to_scale", "scores", "targets", "peers"]
    page = html.unescape(result.report().html)
    for finding in result.findings:
        assert str(finding) == finding.text and finding.text in page
        assert set(finding.tables) <= set(result.tables) and finding.plot in [None, *result.plots]


def test_a_suggestion_has_the_options_of_its_rerun(run, branches):
    branches = branches.copy()
    branches.loc[3, "rent"] = 0
    with pytest.warns(hullmark.HullmarkWarning, match="a zero in"):
        result = run(branches, **BANK)
    without, as_no_peer = result.findings[0].suggestions
    assert without.spec["exclude"] == as_no_peer.spec["not_peers"] == [branches.loc[3, "name"]]


def test_descriptive_statistics_are_those_of_pandas(run, branches):
    result = run(branches, **BANK)
    columns = branches[BANK["inputs"] + BANK["outputs"]]
    variables = result.table("variables").set_index("variable")
    for ours, theirs in [("mean", "mean"), ("sd", "std"), ("min", "min"), ("median", "50%"), ("max", "max")]:
        assert variables[ours].to_dict() == pytest.approx(columns.describe().loc[theirs].to_dict())
    assert result.table("correlations").set_index("variable").to_numpy() == pytest.approx(columns.corr().to_numpy())
    assert result.table("means", by="class", sort="efficiency")["class"].tolist() == ["inefficient", "efficient"]
    with pytest.raises(hullmark.Error, match="`period`"):
        result.table("trend")


def test_tables_and_plots_are_saved_in_the_format_of_their_suffix(run, branches, tmp_path):
    result = run(branches, **BANK)
    result.save_table("variables", tmp_path / "variables.tex")
    assert "\\toprule" in (tmp_path / "variables.tex").read_text()
    plot = result.plot("scores", title=False)
    assert "Distribution" not in plot.svg and pickle.loads(pickle.dumps(plot)) == plot
    for name, opening in [("scores.png", b"\x89PNG"), ("scores.pdf", b"%PDF")]:
        plot.save(tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(opening)
    with pytest.raises(hullmark.Error, match=r"\.tex"):
        result.save_table("variables", tmp_path / "variables.docx")
