import hashlib
import json
import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest

from checker import Claim, parse_model
from factorproof import prove
from factorproof.cli import main
from prover.export import latex_source
from prover.export.citation import title
from prover.export.latex import CLOSING, OPENING, theorem

ROOT = Path(__file__).parents[3]
SHIPPED = ROOT / "certificates"
MODEL = "param b in [0, 1]\nvar X\nmaximize X\nthe_cap: X <= 1/(1 + b)\n"
PAPER = r"""\documentclass{article}\usepackage{amsmath,amssymb,amsthm}\newtheorem{theorem}{Theorem}
\begin{document}Before. \input{theorem} Between. \input{theorem} After.\end{document}"""


def compiled(folder, source):
    """The words of the PDF. Nothing may stick out into the margin, or lack a glyph."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("pdflatex or pdftotext is not on PATH")
    (folder / "paper.tex").write_text(source, "ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-2000:]
    assert not re.findall("Overfull.*|Missing character.*", (folder / "paper.log").read_text("l1"))
    text = subprocess.check_output(["pdftotext", "-raw", "paper.pdf", "-"], cwd=folder, text=True)
    return " ".join(text.split()).replace("- ", "")


def proved(path, text, bound="1"):
    prove(parse_model(text), bound, output=path)
    return path


def test_the_main_theorem_with_its_witness(tmp_path):
    proof, witness = SHIPPED / "main.cert", SHIPPED / "main.witness"
    text = compiled(tmp_path, latex_source(proof, witness))
    assert "Theorem 1 (Byrka, Pensyl" in text
    assert re.search(r"every feasible solution of .* at most 1\.3370042\. For some choice", text)
    reached = Fraction(re.search(r"at least (1\.\d+)", text)[1])
    assert 0 <= Fraction(witness.read_text().split()[4]) - reached < 1e-12
    assert "only where none of its denominators is zero" in text
    for path in (proof, witness, SHIPPED / "main.nlp"):
        assert hashlib.sha256(path.read_bytes()).hexdigest() in text


def test_the_command_in_the_pdf_checks_the_proof(tmp_path):
    text = compiled(tmp_path, latex_source(SHIPPED / "low-b.cert"))
    command = re.search(r"python3 -m checker .*? --bound=\S+", text)[0]
    assert "--model=certificates/low-b.nlp" in command
    assert subprocess.check_output(command.split(), cwd=ROOT).startswith(b"accepted proof")


def test_a_paper_can_input_it_twice(tmp_path):
    (tmp_path / "theorem.tex").write_text(latex_source(proved(tmp_path / "a.cert", MODEL)))
    assert re.search("Before.*Theorem 1.*Between.*Theorem 2.*After", compiled(tmp_path, PAPER))


def test_the_users_text_stays_text(tmp_path):
    remark = r"]} \textbf{x} 50% $a_b^c$ & #1 ~ ^^M Vondrák ≤ γ 中"
    path = proved(tmp_path / "a b%#{$}\\é.cert", f"# {remark}\n{MODEL}# \\end{{document}}")
    text = compiled(tmp_path, latex_source(path))
    assert r"(]} \textbf{x} 50% $a" in text and "≤ γ [U+4E2D]" in text
    assert "b%#{$}\\" in text and "SHA-256" in text


def test_a_minimum_and_a_witness_by_itself(tmp_path):
    model = "var X\nminimize X\nX >= 1/3\n"
    text = compiled(tmp_path, latex_source(proved(tmp_path / "a.cert", model, "1/3")))
    assert (
        "Every feasible solution of the following program has objective value at least 1/3" in text
    )
    lines = "".join(f"|{line}\n" for line in model.splitlines())
    long = f"{10**30 + 1}/{3 * 10**30}"
    (path := tmp_path / "a.witness").write_text(
        f"factorproof certificate 1\nwitness {long}\nmodel 3\n{lines}X 1/3\nend\n"
    )
    text = compiled(tmp_path, latex_source(path))
    assert re.search(r"Some feasible solution .* at most 0\.333333333334\.", text)


@pytest.mark.slow
def test_the_largest_model_breaks_across_lines_and_pages(tmp_path):
    assert (
        "for some choice" in compiled(tmp_path, latex_source(SHIPPED / "layers-3.witness")).lower()
    )


def test_a_model_with_functions_and_conditions(tmp_path):
    model = """param t in [-inf, inf]\nrequire t > 0 and t <= pi\nfree y\nvar x
    let f(s) = min(1, sqrt(abs(s)))\nmaximize y\ny + x <= f(t) + erf(t)/e when sin(t) >= -1"""
    lines = "".join(f"|{line}\n" for line in model.splitlines())
    (path := tmp_path / "a.witness").write_text(
        f"factorproof certificate 2\nwitness 1\nmodel 7\n{lines}t 1\ny 1\nx erf(1)/e\nend\n"
    )
    text = compiled(tmp_path, latex_source(path))
    assert "such that t > 0 and t ≤ π" in text and "y ∈ R" in text and "erf(t)" in text
    assert "only where all its formulas are defined" in text


def test_a_bound_on_a_function(tmp_path):
    model = (ROOT / "examples/gallery/max-cut.nlp").read_text()
    text = compiled(tmp_path, latex_source(proved(tmp_path / "a.cert", model, "0")))
    assert "the objective of the following program is at least 0." in text and "arccos" in text


@pytest.mark.slow
def test_every_program_of_the_gallery_compiles(tmp_path):
    models = [parse_model(path.read_text()) for path in ROOT.glob("examples/gallery/*.nlp")]
    claims = [Claim("proof", "<=", Fraction(1), model, "", 1) for model in models]
    body = [line for claim in claims for line in theorem([claim])]
    text = compiled(tmp_path, "\n".join([OPENING, *body, CLOSING]))
    assert len(models) > 5 and f"Theorem {len(models)}" in text


def test_no_theorem_is_written_for_a_rejected_file(tmp_path, capsys):
    path, out = proved(tmp_path / "a.cert", MODEL), tmp_path / "theorem.tex"
    words = ["export", str(path), "--format", "latex", "-o", str(out), "--json"]
    assert main([*words, "--witness", str(SHIPPED / "main.witness")]) == 1
    assert "another model" in json.loads(capsys.readouterr().out)["reason"]
    assert main([*words, "--witness", str(path)]) == 1
    sound = path.read_text()
    path.write_text(sound.replace("proof 1", "proof 0.99"))
    assert main(words) == 1 and not out.exists()
    path.write_text(sound)
    assert main(words) == 0 and "at most~$1$" in " ".join(out.read_text().split())


@pytest.mark.parametrize(
    "comment, expected",
    [
        ("", ""),
        (
            "# Jain et al. After J. Doe: the\n# factor 1.61. More.\n",
            "Jain et al. After J. Doe: the factor 1.61",
        ),
        ("\n## A title\n#\n# Its text.\n", "A title"),
    ],
)
def test_the_title_is_the_first_sentence(comment, expected):
    assert title(parse_model(comment + MODEL + "# Not this.")) == expected


def test_a_proof_with_lemmas_and_squares(tmp_path):
    text = compiled(tmp_path, latex_source(Path(__file__).with_name("nested-lemmas.cert")))
    assert "with 2 cells" in text and "with 5 further cells" in text
