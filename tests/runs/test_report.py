"""report.html stands alone, and keeps users' text as text."""

import base64
from html.parser import HTMLParser

from flows import csv, grid, lamb_oseen


class Page(HTMLParser):
    def __init__(self, run):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed((run.out / "report.html").read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data


def test_a_piv_report_has_its_maps_and_nothing_to_fetch(fudo, tmp_path):
    x, y = grid(20)
    u, v, _ = lamb_oseen(x, y)
    name = "<script>&amp; 渦.csv"
    (tmp_path / name).write_text(csv(x=x, y=y, u=u, v=v))
    page = Page(fudo("piv", name, "--noise", "normal:1%", "--samples", 4))
    assert name in page.text and "script" not in page.tags
    assert all(link.startswith("data:") for link in page.links)
    pictures = [base64.b64decode(link.split(",")[1]) for link in page.links if "png" in link]
    assert len(pictures) == 7
    assert all(png.startswith(b"\x89PNG") and png.endswith(b"IEND\xaeB`\x82") for png in pictures)


def test_a_wing_report_has_the_forces_the_polar_and_the_warnings(fudo):
    words = "wing naca0012 --alpha 1,2 --resolution 30 --max-iterations 10".split()
    run = fudo(*words, status=3)
    page = Page(run)
    assert f"{run.point['cl']:.5f}" in page.text
    assert run.summary["warnings"][0] in page.text
    assert page.tags.count("figure") == 4 + 2 * 4
