"""Runs the experiments, and writes the reproduction page with their tables and plots."""

import re
from pathlib import Path

import click

from benchmarks.paper import appendix_c, theorem1, theorem2, theorem3
from benchmarks.paper.figures import Table, plot

PAGE = Path(__file__).parents[2] / "docs" / "proofs" / "reproduction.md"
PARTS = {
    "theorem-1": theorem1.tables,
    "theorem-2": theorem2.tables,
    "theorem-3": theorem3.tables,
    "appendix-c": appendix_c.tables,
}


def filled(page: str, table: Table) -> str:
    """The page with the table in place of the one below the comment that names it."""
    mark = f"<!-- table: {table.name} -->\n"
    page, count = re.subn(re.escape(mark) + r"(?:\|.*\n)*", lambda _: mark + table.markdown(), page)
    if count != 1:
        raise click.ClickException(f"{PAGE}: has {count} places for a table; keep one line {mark.strip()}")
    return page


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default="build/paper",
    show_default=True,
    help="The folder for the page and its plots. Give docs/proofs to refresh the manual.",
)
def main(parts: tuple[str, ...], out: Path) -> None:
    """Reproduce the paper's claims, or only the given parts. Other parts keep the tables of the manual."""
    page = PAGE.read_text(encoding="utf-8")
    (out / "plots").mkdir(parents=True, exist_ok=True)
    for part in parts or PARTS:
        tables = []
        for table in PARTS[part]():
            click.echo(f"{part}: {table.name}\n{table.markdown()}")
            page = filled(page, table)
            tables.append(table)
        plot(tables, out / "plots" / f"{part}.png")
        (out / PAGE.name).write_text(page, encoding="utf-8")
    click.echo(f"page and plots written to {out}")


if __name__ == "__main__":
    main()
