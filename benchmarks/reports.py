"""Reports: the pool, the cost of a sheet, memory, and repeat runs."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.tools import HDI, command, table, timed, write_study
from ci_explain.project import Project
from ci_explain.render.pdf import PdfJob, import_weasyprint, make_pdf
from ci_explain.render.report import Report


def hdi_report() -> str:
    with TemporaryDirectory() as folder:
        html, _ = command("report", HDI, "-o", f"{folder}/html", "--format", "html")
        one, _ = command("report", HDI, "-o", f"{folder}/one", "--jobs", 1)
        two, _ = command("report", HDI, "-o", f"{folder}/two", "--jobs", 2)
        again, _ = command("report", HDI, "-o", f"{folder}/two", "--jobs", 2)
    return (
        f"HTML {html:.1f} s; with PDF {one:.1f} s on one core, {two:.1f} s on two "
        f"({one / two:.2f} times); repeat run {again:.1f} s ({again / two:.0%})"
    )


def sheet_cost() -> str:
    """Our whole sheet, from facts to PDF, against WeasyPrint alone on the same HTML."""
    from weasyprint.text.fonts import FontConfiguration

    weasyprint, fonts = import_weasyprint(), FontConfiguration()
    report = Report(Project.open(HDI).explainer(), None, ["pdf"], [], [])
    names = [name for name in report.names if name.startswith("units/")][::5]
    ours, jobs = timed(lambda: [job for _, job in report.contents(set(names))])
    bare = 0.0
    for job in jobs:
        assert isinstance(job, PdfJob)
        # The faces come from the job's own fetcher, so the bare run uses the system's instead.
        style = "\n".join(line for line in job.style.splitlines() if "@font-face" not in line)
        page = job.html.replace("</head>", f"<style>{style}</style></head>")
        ours += timed(partial(make_pdf, job))[0]
        document = weasyprint.HTML(string=page)
        bare += timed(partial(document.write_pdf, font_config=fonts, pdf_tags=True))[0]
    return f"{ours / len(jobs):.3f} s against {bare / len(jobs):.3f} s: {ours / bare:.2f} times"


def many_sheets() -> str:
    results = []
    for units in (200, 2000):
        with TemporaryDirectory() as folder:
            edition = Path(folder, "edition.json")
            command("fit", write_study(Path(folder), table(units, 4, 4)), "-o", edition)
            seconds, peak = command("report", edition, "-o", f"{folder}/out", "--format", "pdf")
        results.append(f"{units:,} sheets {seconds:.0f} s ({seconds / units:.3f} each), {peak} MB")
    return "; ".join(results)


BENCHMARKS: dict[str, Callable[[], str]] = {
    "help": lambda: f"{min(command('--help')[0] for _ in range(5)):.2f} s",
    "hdi-report": hdi_report,
    "sheet-cost": sheet_cost,
    "many-sheets": many_sheets,
}
