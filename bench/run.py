"""Times cms beside Hugo, `cp -r` and mdbook-gettext. docs/speed.md describes the method."""

import argparse
import html
import os
import re
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from book import CHAPTERS, book_words, write_book
from large import SHAPES, write_shape
from sites import LOCALES, page_name, write_sites

PAGES = 500
RUNS = 15
Command = Sequence[str | Path]


@dataclass
class Cost:
    seconds: float
    mebibytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.3f} s, {self.mebibytes:.0f} MiB"


@dataclass
class Task:
    command: Command
    prepare: Callable[[], object] = lambda: None
    folder: Path | None = None
    runs: int = RUNS
    may_fail: bool = False

    def run(self) -> Cost:
        self.prepare()
        with tempfile.TemporaryFile() as log:
            start = time.perf_counter()
            process = subprocess.Popen(self.command, cwd=self.folder, stdout=log, stderr=log)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode and not (self.may_fail and process.returncode == 1):
                log.seek(0)
                sys.exit(f"{self.command} failed:\n{log.read().decode(errors='replace')}")
        return Cost(seconds, usage.ru_maxrss / 1024)


def side_by_side(*tasks: Task) -> list[Cost]:
    """Medians. Each task's runs are spread over all turns, so a busy minute falls on all alike."""
    costs: list[list[Cost]] = [[] for _ in tasks]
    turns = max(task.runs for task in tasks)
    for turn in range(turns):
        for task, own in zip(tasks, costs, strict=True):
            if len(own) * turns <= turn * task.runs:
                own.append(task.run())
    median = statistics.median
    return [Cost(median(c.seconds for c in own), median(c.mebibytes for c in own)) for own in costs]


def into_empty(out: Path, *command: str | Path, runs: int = RUNS) -> Task:
    return Task(command, lambda: shutil.rmtree(out, ignore_errors=True), runs=runs)


def row(work: str, ours: Cost, other: str, theirs: Cost) -> None:
    speed, memory = theirs.seconds / ours.seconds, ours.mebibytes / theirs.mebibytes
    print(f"| {work} | {ours} | {other}: {theirs} | {speed:.2f} | {memory:.2f} |", flush=True)


def content(page: Path) -> list[str]:
    """A page's words and the addresses of its links, in order."""
    with_links = re.sub(r'<a href="([^"]*)"', r" \1 <a", page.read_text(encoding="utf-8"))
    return html.unescape(re.sub(r"<[^>]*>", " ", with_links)).split()


def stamps(folder: Path) -> dict[Path, int]:
    return {path: path.stat().st_ctime_ns for path in folder.rglob("*") if path.is_file()}


def against_hugo(cms: Path, hugo: Path, work: Path, hugo_runs: int) -> None:
    site, out, hugo_out, copy = (work / name for name in ("site", "out", "hugo-out", "copy"))
    write_sites(PAGES, site, work / "hugo")
    build = into_empty(out, cms, "generate", site, out)
    ours, theirs, floor, again, alone, two = side_by_side(
        build,
        into_empty(hugo_out, hugo, "--quiet", "-s", work / "hugo", "-d", hugo_out, runs=hugo_runs),
        into_empty(copy, "cp", "-r", out, copy),
        Task(build.command),
        into_empty(out, *build.command, "--jobs", "1"),
        into_empty(out, *build.command, "--jobs", "2"),
    )
    for name in (f"{locale}/{page_name(n)}/index.html" for locale in LOCALES for n in range(PAGES)):
        if content(out / name) != content(hugo_out / name):
            sys.exit(f"cms and Hugo wrote different text in {name}")
    before = stamps(out)
    Task(build.command).run()
    if stamps(out) != before:
        sys.exit("a build with nothing changed touched a file")
    row("10,000 pages", ours, "Hugo", theirs)
    row("10,000 pages", ours, "`cp -r`", floor)
    row("Nothing changed", again, "the first build", ours)
    row("2 threads", two, "1 thread", alone)


def against_gettext(cms: Path, gettext: Path, work: Path, has_code: bool) -> None:
    # A child's peak memory starts from this process's, which must therefore stay small.
    with ProcessPoolExecutor(1) as pool:
        book = pool.submit(write_book, cms, work / f"book-{has_code}", has_code).result()
    outputs = work / "ours.json", work / "theirs.json"
    piped = ["sh", "-c", 'input=$1 output=$2; shift 2; exec "$@" <"$input" >"$output"', "sh"]
    ours, theirs = side_by_side(
        Task([*piped, book, outputs[0], cms, "mdbook"]),
        Task([*piped, book, outputs[1], gettext], runs=5),
    )
    if book_words(outputs[0]) != book_words(outputs[1]):
        sys.exit("cms and mdbook-gettext wrote different text")
    kind = "with code" if has_code else "of prose"
    row(f"{CHAPTERS} chapters {kind}", ours, "`mdbook-gettext`", theirs)


def scaling(cms: Path, work: Path) -> None:
    write_sites(10 * PAGES, work / "large")
    large, small = side_by_side(
        into_empty(work / "out10", cms, "generate", work / "large", work / "out10", runs=5),
        into_empty(work / "out", cms, "generate", work / "site", work / "out"),
    )
    row("100,000 pages", large, "10,000 pages", small)


def large_inputs(cms: Path, work: Path) -> None:
    for number, (what, size, _) in enumerate(SHAPES):
        tasks = []
        for count in (10 * size, size):
            site = work / f"shape-{number}-{count}"
            # A child's peak memory starts from this process's, which must therefore stay small.
            with ProcessPoolExecutor(1) as pool:
                pool.submit(write_shape, number, count, site).result()
            tasks.append(into_empty(work / "out", cms, "generate", site, work / "out", runs=5))
        large, small = side_by_side(*tasks)
        row(f"{10 * size:,} {what}", large, f"{size:,}", small)


def hook(cms: Path, site: Path) -> Task:
    """What the pre-commit hook runs, with one staged page that has a string with no id."""

    def git(*args: str) -> None:
        subprocess.run(["git", "-C", site, *args], check=True, capture_output=True)

    git("init")
    git("add", ".")
    git("config", "gc.auto", "0")
    git("-c", "user.name=bench", "-c", "user.email=bench@example.org", "commit", "-nm", "Start")
    page = site / f"pages/{page_name(0)}.md"
    text = page.read_text(encoding="utf-8")

    def stage() -> None:
        page.write_text(text + "\n<<* A new sentence>>\n", encoding="utf-8")
        git("add", str(page))

    return Task([cms, "ids", "--staged"], stage, site)


def real_site(cms: Path, work: Path, site: Path, template: str) -> None:
    out, theirs = work / "real", work / "real-other"
    command = [word.format(site=site, out=theirs) for word in shlex.split(template)]
    ours, lint, other = side_by_side(
        into_empty(out, cms, "generate", site, out),
        Task([cms, "lint", site], may_fail=True),
        into_empty(theirs, *command, runs=1),
    )
    row(site.name, ours, "the other generator", other)
    row(f"`cms lint` on {site.name}", lint, "`generate`", ours)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cms", type=Path, required=True)
    parser.add_argument("--hugo", type=Path, help="without it, the made-up sites are not timed")
    parser.add_argument("--mdbook-gettext", type=Path, help="without it, the book is not timed")
    parser.add_argument("--hugo-runs", type=int, default=3)
    parser.add_argument(
        "--site",
        nargs=2,
        action="append",
        default=[],
        metavar=("FOLDER", "COMMAND"),
        help="also time a site of yours beside a command that builds {site} into {out}",
    )
    args = parser.parse_args()
    cms = args.cms.resolve()
    print("| Work | cms | Compared with | Times as fast | Share of memory |\n|---|---|---|---|---|")
    in_memory = "/dev/shm" if os.path.isdir("/dev/shm") else None
    with tempfile.TemporaryDirectory(dir=in_memory) as folder:
        work = Path(folder)
        if args.hugo:
            against_hugo(cms, args.hugo.resolve(), work, args.hugo_runs)
            scaling(cms, work)
            large_inputs(cms, work)
            write_sites(5, work / "small")
            large, small = side_by_side(hook(cms, work / "site"), hook(cms, work / "small"))
            row("The hook, 500 pages", large, "5 pages", small)
        if args.mdbook_gettext:
            for has_code in (False, True):
                against_gettext(cms, args.mdbook_gettext.resolve(), work, has_code)
        for site, command in args.site:
            real_site(cms, work, Path(site).resolve(), command)


if __name__ == "__main__":
    main()
