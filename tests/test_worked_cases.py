"""Every worked round gives its known answer, from `audit` and from `ingest` then `export`."""

import io
import json

import pytest
from django.core.management import call_command

from compliance.properties import add_property
from compliance.verify.checks import alterations
from rounds.rulesets import SHIPPED, read_document
from tests.play import CASES

MIXED = ["iowa", "pennsylvania"]


def answers(jsonl, key="hand"):
    """The results by round. The worked rounds of mixed games give the round's `game` in place of each `hand`."""

    def findings(of):
        return sorted(tuple(f.get(key, "") for key in ("code", "wager", "tier", "amount")) for f in of["findings"])

    return {
        (result["table"], result["round_id"], result["gaming_day"]): (
            findings(result),
            [
                (s["seat"], (result | s)[key], s["folded"], s["expected"], s["tier"], findings(s))
                for s in result["seats"]
            ],
        )
        for result in map(json.loads, jsonl.splitlines())
    }


def expected(ruleset):
    return answers((CASES / f"{ruleset}.expected.jsonl").read_text())


@pytest.mark.parametrize("ruleset", SHIPPED)
def test_audit(site, ruleset):
    done = site.run("audit", CASES / f"{ruleset}.csv", "--ruleset", ruleset, "--format", "jsonl")
    assert answers(done.stdout) == expected(ruleset)
    assert not site.data_dir.exists()


@pytest.mark.parametrize("kind", ["site", "postgres_site"])
def test_ingest_then_export(request, kind):
    site = request.getfixturevalue(kind)
    site.run_all(
        *(("add_property", ruleset, "--ruleset", ruleset) for ruleset in SHIPPED),
        *(("ingest", *[CASES / f"{ruleset}.csv"] * 2, "--property", ruleset) for ruleset in SHIPPED),
    )
    for ruleset in SHIPPED:
        exported = site.run("export", "hands", "--property", ruleset, "--format", "jsonl").stdout
        assert answers(exported) == expected(ruleset)
        assert len(exported.splitlines()) == len(expected(ruleset))


def printed(*command):
    call_command(*map(str, command), stdout=(text := io.StringIO()), stderr=io.StringIO())
    return text.getvalue()


def expected_of_games(ruleset):
    return answers((CASES / f"games-{ruleset}.expected.jsonl").read_text(), "game")


@pytest.mark.parametrize("ruleset", MIXED)
def test_audit_of_mixed_games(site, ruleset):
    done = site.run("audit", CASES / f"games-{ruleset}.csv", "--ruleset", ruleset, "--format", "jsonl")
    assert answers(done.stdout, "game") == expected_of_games(ruleset)


@pytest.mark.parametrize("ruleset", MIXED)
def test_ingest_then_export_of_mixed_games(db, tmp_path, ruleset):
    add_property(ruleset, read_document(ruleset))
    printed("ingest", CASES / f"games-{ruleset}.csv", "--property", ruleset)
    printed("export", "hands", "--property", ruleset, "--format", "jsonl", "--output", tmp_path / "hands.jsonl")
    assert answers((tmp_path / "hands.jsonl").read_text(), "game") == expected_of_games(ruleset)
    assert list(alterations()) == []
