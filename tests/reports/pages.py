"""Reads a page as a visitor without scripts would: its text, tables, charts and links."""

from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.path, self.html = path, path.read_text("utf-8")
        self.tags, self.ids, self.links, self.chart_links = [], [], [], []
        self._texts, self._tables, self._cell, self._svg_depth = [], {}, None, 0
        self.feed(self.html)
        self.text = " ".join("".join(self._texts).split())

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.tags.append(tag)
        self._svg_depth += tag == "svg"
        self.ids += [attributes["id"]] if "id" in attributes else []
        links = [attributes[name] for name in ("href", "src") if name in attributes]
        self.links += links
        self.chart_links += links if self._svg_depth else []
        if "data-name" in attributes:
            self._rows = self._tables[attributes["data-name"]] = []
        elif tag == "tr":
            self._rows.append([])
        elif tag in ("td", "th"):
            self._rows[-1].append(cell := [])
            self._cell = cell
        if tag in ("td", "th", "text", "dt", "dd", "li"):
            self._texts.append(" ")

    def handle_endtag(self, tag):
        self._svg_depth -= tag == "svg"
        if tag == "table":
            self._cell = None

    def handle_data(self, data):
        if not self.cdata_elem:
            self._texts.append(data)
        if self._cell is not None:
            self._cell.append(data)

    def has_table(self, name):
        return name in self._tables

    def table(self, name):
        headings, *rows = (["".join(cell).strip() for cell in row] for row in self._tables[name])
        return [dict(zip(headings, row, strict=True)) for row in rows]

    def row(self, name, *cells):
        """The one row of a table that has all these cells."""
        (row,) = (row for row in self.table(name) if set(cells) <= set(row.values()))
        return row


def number(text):
    return float(text.replace("−", "-").rstrip("*"))


def broken_links(reports):
    """Every link in the folder that leads outside it, to no file, or to no place in a page."""
    pages = {path.resolve(): Page(path) for path in reports.rglob("*.html")}
    broken = []
    for path, page in pages.items():
        for link in set(page.links) - {"data:,"}:
            url = urlsplit(link)
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            is_inside = not (url.scheme or url.netloc) and target.is_relative_to(reports.resolve())
            if not (is_inside and target.is_file()) or (
                url.fragment and url.fragment not in pages[target].ids
            ):
                broken.append((path.name, link))
    return broken
