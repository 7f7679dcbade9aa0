"""Reads report.html without a browser."""

import json
import re
from html import unescape

_SCRIPT = re.compile(r"<script(?: type=\"(.*?)\")?>(.*?)</script>", re.DOTALL)


class Report:
    def __init__(self, out):
        self.html = (out / "report.html").read_text(encoding="utf-8").partition("</footer>")[0]

    def markup(self, section):
        start = self.html.index(f' id="{section}"')
        ending = "</div>" if self.html[:start].endswith("<div") else "</header>|</section>"
        return re.split(ending, self.html[self.html.index(">", start) + 1 :], maxsplit=1)[0]

    def text(self, section):
        spaced = re.sub("</t[dh]>", " ", _SCRIPT.sub("", self.markup(section)))
        return " ".join(unescape(re.sub("<[^>]*>", "", spaced)).split())

    def charts(self, section):
        return [json.loads(body) for _, body in _SCRIPT.findall(self.markup(section))]
