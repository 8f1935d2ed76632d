"""A drawing as DOT, as JSON, and as SVG."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Mapping
from itertools import pairwise
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from chaseterm.analysis.excerpts import Edge
from chaseterm.assist.graph.drawing import Drawing
from chaseterm.assist.graph.layout import Link, Point, lay_out
from chaseterm.assist.graph.sites import Site

Sites = Mapping[int, Site]

_SPECIAL, _ON_CYCLE, _OFF_CYCLE = "#c62828", "#1f1f1f", "#757575"
_LETTER_WIDTH = 7.3  # of a 12px monospaced font
_NODE_HEIGHT = 26
_TITLE_HEIGHT = 44
# What XML cannot hold at all, and what would break a label over lines.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def _printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text)


def _colour(edge: Edge) -> str:
    return _SPECIAL if edge.special else _ON_CYCLE if edge.on_cycle else _OFF_CYCLE


def as_json(drawing: Drawing, sites: Sites, verdict: Mapping[str, str]) -> str:
    nodes = [
        {
            "id": index,
            "label": node.label,
            "predicate": node.predicate.name,
            "arity": node.predicate.arity,
            "position": node.position,
            "shape": node.shape,
            "on_cycle": node.on_cycle,
        }
        for index, node in enumerate(drawing.nodes)
    ]
    edges = [
        {
            "source": edge.source,
            "target": edge.target,
            "special": edge.special,
            "on_cycle": edge.on_cycle,
            "file": sites[edge.rule].document.name,
            "line": sites[edge.rule].line,
        }
        for edge in drawing.edges
    ]
    return json.dumps({**verdict, "nodes": nodes, "edges": edges})


def _quoted(text: str) -> str:
    """Graphviz reads both backslash escapes and HTML entities inside quotes."""
    escaped = _printable(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
    return f'"{escaped}"'


def as_dot(drawing: Drawing, sites: Sites, title: str) -> str:
    lines = [
        "digraph dependencies {",
        f"  label={_quoted(f'{title} {drawing.extent}')}; labelloc=t;",
        "  node [shape=box, style=rounded, fontname=monospace];",
        "  edge [fontname=monospace, fontsize=10];",
    ]
    for index, node in enumerate(drawing.nodes):
        look = "penwidth=2" if node.on_cycle else f'color="{_OFF_CYCLE}"'
        lines.append(f"  n{index} [label={_quoted(node.label)}, {look}];")
    for edge in drawing.edges:
        look = f'color="{_colour(edge)}"'
        look += ", style=dashed" if edge.special else ""
        look += ", penwidth=2" if edge.on_cycle else ""
        label = _quoted(sites[edge.rule].label)
        lines.append(f"  n{edge.source} -> n{edge.target} [label={label}, {look}];")
    return "\n".join([*lines, "}"])


def _width(text: str) -> float:
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return (len(text) + wide) * _LETTER_WIDTH


def _add(parent: Element, tag: str, text: str = "", **attributes: object) -> Element:
    written = {
        name.replace("_", "-"): f"{value:.1f}" if isinstance(value, float) else str(value)
        for name, value in attributes.items()
    }
    element = SubElement(parent, tag, written)
    element.text = _printable(text)
    return element


def _box(parent: Element, text: str, centre: Point, size: Point, stroke: str, ink: str) -> None:
    (x, y), (width, height) = centre, size
    corner = {"x": x - width / 2, "y": y - height / 2}
    _add(
        parent, "rect", "", **corner, width=width, height=height, rx=5, fill="white", stroke=stroke
    )
    _add(parent, "text", text, x=x, y=y + 4, text_anchor="middle", fill=ink)


def _port(centre: Point, width: float, towards: Point, nudge: float) -> Point:
    """Where an edge meets the top or the bottom of a node."""
    offset = max(-width / 2 + 6, min(width / 2 - 6, (towards[0] - centre[0]) / 3 + nudge))
    return centre[0] + offset, centre[1] + _NODE_HEIGHT / (2 if towards[1] > centre[1] else -2)


def _path(route: list[Point], source_width: float, target_width: float) -> str:
    is_loop = route[0] == route[-1]
    apart = 10 if is_loop else 0
    start = _port(route[0], source_width, route[1], -apart)
    end = _port(route[-1], target_width, route[-2], apart)
    between = route[1:-1]
    if is_loop:
        between = [(between[0][0] + side, between[0][1]) for side in (-14, 14)]
    # Each point between the ends bends the curve, which passes halfway between neighbours.
    joints = [((x0 + x1) / 2, (y0 + y1) / 2) for (x0, y0), (x1, y1) in pairwise(between)]
    curves = (
        f"Q{bend[0]:.1f} {bend[1]:.1f} {joint[0]:.1f} {joint[1]:.1f}"
        for bend, joint in zip(between, [*joints, end], strict=True)
    )
    return f"M{start[0]:.1f} {start[1]:.1f}{''.join(curves)}"


def as_svg(drawing: Drawing, sites: Sites, title: str) -> str:
    widths = [_width(node.label) + 20 for node in drawing.nodes]
    links = [Link(e.source, e.target, _width(sites[e.rule].label) + 4) for e in drawing.edges]
    layout = lay_out(widths, links)
    headings = [title, f"{drawing.extent} Dashed edges invent a value."]
    width = round(max(layout.width, *(_width(heading) + 24 for heading in headings)))
    height = round(layout.height + _TITLE_HEIGHT + 8)

    svg = Element("svg", xmlns="http://www.w3.org/2000/svg", viewBox=f"0 0 {width} {height}")
    svg.attrib |= {"width": str(width), "font-family": "monospace", "font-size": "12"}
    for colour in (_SPECIAL, _ON_CYCLE, _OFF_CYCLE):
        size = {"markerWidth": 9, "markerHeight": 8, "markerUnits": "userSpaceOnUse"}
        marker = _add(svg, "marker", "", id=f"a{colour[1:]}", refX=9, refY=4, orient="auto", **size)
        _add(marker, "path", d="M0 0L9 4L0 8Z", fill=colour)
    _add(svg, "rect", width=width, height=height, fill="white")
    for row, heading in enumerate(headings):
        _add(svg, "text", heading, x=12, y=18 + 17 * row, fill=_OFF_CYCLE if row else _ON_CYCLE)

    body = _add(svg, "g", transform=f"translate({(width - layout.width) / 2:.1f} {_TITLE_HEIGHT})")
    for edge, link, route, caption in zip(
        drawing.edges, links, layout.routes, layout.captions, strict=True
    ):
        group, site, colour = _add(body, "g"), sites[edge.rule], _colour(edge)
        _add(group, "title", site.text)
        _add(
            group,
            "path",
            d=_path(route, widths[edge.source], widths[edge.target]),
            fill="none",
            stroke=colour,
            opacity=1 if edge.on_cycle else 0.6,
            stroke_width=2 if edge.on_cycle else 1,
            stroke_dasharray="6 4" if edge.special else "none",
            marker_end=f"url(#a{colour[1:]})",
        )
        _box(group, site.label, caption, (link.caption_width, 14), "none", colour)
    for node, centre, node_width in zip(drawing.nodes, layout.centres, widths, strict=True):
        ink = _ON_CYCLE if node.on_cycle else _OFF_CYCLE
        group = _add(body, "g", stroke_width=2 if node.on_cycle else 1)
        _box(group, node.label, centre, (node_width, _NODE_HEIGHT), ink, ink)
    indent(svg)
    return tostring(svg, encoding="unicode")
