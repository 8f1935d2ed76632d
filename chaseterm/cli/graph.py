"""`chaseterm graph`."""

from __future__ import annotations

import argparse

from chaseterm.assist import phrases
from chaseterm.assist.cycle_choice import choose_cycles
from chaseterm.assist.graph.drawing import WIDTHS, Drawing, cycle_graph, whole_graph
from chaseterm.assist.graph.export import as_dot, as_json, as_svg
from chaseterm.assist.graph.sites import sites_of
from chaseterm.cli.common import add_rule_set_arguments, refuse_bad_input, sound_rule_sets
from chaseterm.cli.progress import terminal_job
from chaseterm.model.errors import InputError
from chaseterm.workspace.rule_set import RuleSet

# Nodes and edges together. A picture with more cannot be read, so it shows a cycle instead.
_READABLE = 300
_LARGEST_SVG = 10_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_rule_set_arguments(parser)
    add = parser.add_argument
    add("--format", choices=("dot", "svg", "json"), default="dot")
    add(
        "--cycle",
        action="store_true",
        help="draw only the first cycle that `check` reports (default: every position, "
        "unless that is too much for an SVG)",
    )
    add(
        "--width",
        type=int,
        choices=range(len(WIDTHS)),
        help="as --cycle, with more and more of the graph around it",
    )


def run(args: argparse.Namespace) -> int:
    outputs: list[str] = []
    with terminal_job() as job:
        for rule_set in sound_rule_sets(args, job):
            if outputs and args.format == "svg":
                raise InputError("an SVG holds one rule set: name its files")
            rule_set.settle(job)
            refuse_bad_input(rule_set)
            outputs.append(_render(rule_set, _drawing(rule_set, args), args.format))
    print(*outputs, sep="\n")
    return 0


def _drawing(rule_set: RuleSet, args: argparse.Namespace) -> Drawing:
    width = 0 if args.cycle and args.width is None else args.width
    if width is None:
        whole = whole_graph(rule_set)
        size = len(whole.nodes) + len(whole.edges)
        if args.format != "svg" or size <= _READABLE:
            return whole
        if not rule_set.assessment().findings:
            if size > _LARGEST_SVG:
                raise InputError(
                    f"there is no cycle to draw, and the whole graph has more than "
                    f"{_LARGEST_SVG:,} nodes and edges: use `--format dot`"
                )
            return whole
        width = 2
    shown = choose_cycles(rule_set).shown
    return cycle_graph(rule_set, shown[0], width) if shown else Drawing([], [], "No cycle to draw.")


def _render(rule_set: RuleSet, drawing: Drawing, format_: str) -> str:
    assessment = rule_set.assessment()
    sites = sites_of(rule_set, (edge.rule for edge in drawing.edges))
    if format_ == "json":
        answer = {key: getattr(assessment, key) for key in ("verdict", "chase", "assumes")}
        return as_json(drawing, sites, answer)
    title = phrases.sentence(phrases.summary(assessment))
    return (as_svg if format_ == "svg" else as_dot)(drawing, sites, title)
