"""The whole file, compiled as a user would, and the audit of its axioms."""

import shutil
from pathlib import Path

import pytest

from lp_models.bipoint.cases import CASES
from prover.coq import replay

CERTIFICATES = Path(__file__).parents[3] / "certificates"


def run(capsys, *arguments):
    code = replay.main([str(argument) for argument in arguments])
    return code, "".join(capsys.readouterr())


@pytest.mark.usefixtures("coqc")
@pytest.mark.slow
def test_the_theorems_assume_only_the_reals(fixtures, tmp_path, capsys):
    proof = shutil.copy(fixtures / "proof.cert", tmp_path / "2 bounds-crossing.cert")
    code, output = run(capsys, tmp_path / "out", proof, "--witness", fixtures / "witness.cert")
    assert code == 0
    assert "certificate_2_bounds_crossing.v: verified" in output
    assert "Model.objective s <= 1.01." in output and "Model.objective s > 0.9999999." in output


@pytest.mark.usefixtures("coqc")
@pytest.mark.parametrize(
    ("proof", "reason"),
    [
        ("Proof. Admitted.", "assume bound"),
        ("Proof. destruct cheat. Qed.", "assume cheat"),
        ("Proof. trivial. Qed.", "coqc exits with 1"),
    ],
)
def test_a_false_theorem_fails(proof, reason, fixtures, tmp_path, capsys, monkeypatch):
    text = f"""Module Model. Definition solution := nat. End Model.
Axiom cheat : False.
(** * The theorems *)
Theorem bound : forall s : Model.solution, s = 0.
{proof}
Print Assumptions bound.
"""
    monkeypatch.setattr(replay, "coq_source", lambda *_: text)
    code, output = run(capsys, tmp_path, fixtures / "proof.cert")
    assert code == 1 and "NOT VERIFIED" in output and reason in output


def test_a_theorem_without_its_assumptions_fails():
    listing = "Axioms:\nClassicalDedekindReals.sig_forall_dec\n  : forall P, P\n"
    replay.audit(listing, 1)
    with pytest.raises(replay.NotVerified, match="every theorem"):
        replay.audit(listing, 2)


def test_bad_input_is_named(fixtures, tmp_path, capsys, monkeypatch):
    proof, other = fixtures / "proof.cert", CERTIFICATES / "low-b.cert"
    monkeypatch.setattr(shutil, "which", lambda _: "coqc")
    for arguments, expected, reason in [
        ([proof, proof], 2, "both be written"),
        ([other, "--witness", fixtures / "witness.cert"], 2, "none of the certificates"),
        ([tmp_path / "missing.cert"], 2, "missing.cert"),
        ([fixtures / "statement.txt"], 1, "statement.txt: certificate line 1"),
        ([proof, "--witness", proof], 1, "not a witness"),
    ]:
        code, output = run(capsys, tmp_path, *arguments)
        assert code == expected and reason in output
    monkeypatch.setattr(shutil, "which", lambda _: None)
    code, output = run(capsys, tmp_path, proof)
    assert code == 2 and "install Coq" in output


def test_rocq_is_used_where_there_is_no_coqc(monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: name == "rocq")
    assert replay.compiler() == ["rocq", "compile"]


@pytest.mark.slow
@pytest.mark.usefixtures("coqc")
def test_the_joined_theorem_and_a_witness(tmp_path, capsys):
    code, output = run(capsys, tmp_path, CERTIFICATES, CERTIFICATES / "main.witness")
    assert code == 0 and "theorem.v: verified" in output
    assert output.count("s <= 1.3370042)") == len(CASES)
    assert "Model.objective s > 1.337" in output
