"""graph, judged by what Graphviz draws."""

from xml.etree import ElementTree

from harness import BINARY
from harness.dumps import DUMPS, disagreeing

SVG = "{http://www.w3.org/2000/svg}"


def drawing(host, board):
    """The texts of the SVG, and the attributes of each edge's line."""
    svg = ElementTree.fromstring(host.run(BINARY, "graph", board, "--format", "svg").stdout)
    edges = {group.findtext(f"{SVG}title"): group.find(f"{SVG}path").attrib
             for group in svg.iter(f"{SVG}g") if group.get("class") == "edge"}
    return [text.text for text in svg.iter(f"{SVG}text")], edges


def test_a_graph_shows_formats_routes_and_mismatches(host, scratch):
    texts, edges = drawing(host, disagreeing(scratch))
    assert {"0/1 -> 2/0", "stream 0: SRGGB10_1X10/800x600", "crop (8,8)/1280x960"} <= set(texts)
    assert [name for name, line in edges.items() if line["stroke"] == "red"] == ["e6:s->e1:n"]


def test_a_graph_keeps_names_as_text_and_dashes_disabled_links(host):
    texts, edges = drawing(host, DUMPS / "oddities.txt")
    assert r'mux "a" {b} <c> \N (d,e): &lt;' in texts
    assert sum("stroke-dasharray" in line for line in edges.values()) == 2
    assert all(line["stroke"] == "black" for line in edges.values())


def test_a_graph_has_the_format_of_its_extension(host, scratch):
    for name, start in (("g.png", b"\x89PNG"), ("g.svg", b"<?xml"), ("g.dot", b"digraph")):
        host.run(BINARY, "graph", "webcam", "-o", scratch / name)
        assert (scratch / name).read_bytes().startswith(start)


def test_a_graph_is_not_written_under_the_name_of_another_format(host, scratch):
    result = host.run(BINARY, "graph", "webcam", "-o", scratch / "g.PDF", check=False)
    assert result.returncode == 1
    assert "dot -Tpdf" in result.stderr
    assert not (scratch / "g.PDF").exists()
