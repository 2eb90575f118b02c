"""Small releases in PropBank's and FrameNet's formats, and a local server to fetch them from."""

import io
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from parser_backend.formats.source import Source
from parser_backend.lexicons import read_lexicon
from parser_backend.lexicons.additions import read_additions
from parser_backend.lexicons.documents import XmlFile

TIE = """<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE frameset SYSTEM "frameset.dtd">
<frameset>
  <predicate lemma="tie">
    <roleset id="tie.01" name="knot together">
      <aliases><alias pos="v">tie</alias><alias pos="n">tying</alias></aliases>
      <roles><role n="0" descr="knotter"/><role n="1" descr="rope"/></roles>
      <example name="a knot"><text>Kim tied it</text></example>
    </roleset>
  </predicate>
  <predicate lemma="tie_up">
    <roleset id="tie_up.07" name="make a boat fast">
      <roles>
        <role n="0" descr="sailor"/><role n="1" descr="vessel"/><role n="m" f="loc" descr="quay"/>
      </roles>
      <example name="apart">
        <text>Zoë tied the ferry up .</text>
        <propbank>
          <rel relloc="1 4">tied up</rel>
          <arg type="ARG0" start="0" end="0">Zoë</arg>
          <arg type="ARG1" start="?" end="?">the ferry</arg>
        </propbank>
        <amr>
          (t / tie-up-07
             :ARG1 (f / ferry))
        </amr>
      </example>
    </roleset>
  </predicate>
</frameset>
"""
PROPBANK = {"pb/frames/tie.xml": TIE, "pb/README.md": "Not XML."}

_SECURING = escape(
    "<def-root>A <fen>Sailor</fen> makes a <fen>Vessel</fen> fast. It then stays put."
    '<!-- unsure --> <ex><fex name="sai">Zoë</fex> <t>tied up</t> <fex name = "Vessel">the\n'
    "<m>old</m> ferry</fex>.</ex></def-root>"
)
_ROPE = escape('<def-root>What holds it. <ex><t>Moor</t> it <fex name="Rope">by a line</def-root>')
_HEADER = '<?xml version="1.0" encoding="UTF-8"?>\n'
_NAMESPACE = 'xmlns="http://framenet.icsi.berkeley.edu"'
FRAMENET = {
    "fn/frame/Securing_a_boat.xml": f"""{_HEADER}<frame name="Securing_a_boat" ID="7" {_NAMESPACE}>
        <definition>{_SECURING}</definition>
        <FE name="Sailor" abbrev="Sai" coreType="Core" ID="71"/>
        <FE name="Vessel" abbrev="" coreType="Core-Unexpressed" ID="72"/>
        <FE name="Rope" coreType="Peripheral" ID="73">
          <definition>{_ROPE}</definition>
          <requiresFE name="Vessel" ID="72"/><excludesFE name="Weather" ID="74"/>
        </FE>
        <FE name="Weather" coreType="Extra-Thematic" ID="74"/>
        <FEcoreSet><memberFE name="Sailor"/><memberFE name="Vessel"/></FEcoreSet>
        <lexUnit name="tie up.v" ID="701"><definition>FN: fasten a boat</definition></lexUnit>
        <lexUnit name="line [rope].n" ID="702"/>
      </frame>""",
    "fn/frame/Fastening.xml": f"""{_HEADER}<frame name="Fastening" ID="8" {_NAMESPACE}>
        <definition>Two things are joined.</definition><lexUnit name="tie.v" ID="801"/>
      </frame>""",
    "fn/frRelation.xml": f"""{_HEADER}<frameRelations {_NAMESPACE}>
        <frameRelationType name="Inheritance">
          <frameRelation superFrameName="Fastening" subFrameName="Securing_a_boat"/>
        </frameRelationType>
        <frameRelationType name="ReFraming_Mapping">
          <frameRelation superFrameName="Securing_a_boat" subFrameName="Fastening"/>
        </frameRelationType>
      </frameRelations>""",
    "fn/lu/lu701.xml": "<never read",
}

OWN = """\
[frames.Securing_a_boat]
units = ["berth.v"]

[frames.Securing_a_boat.elements]
Tide = {definition = "The state of the water.", standing = "peripheral", requires = ["Vessel"]}

[frames.Towing]
definition = "A Tug pulls a Load, as past the café."
units = ["tow.v"]
inherits = ["Fastening"]
core_sets = [["Tug", "Load"]]

[frames.Towing.elements]
Tug = {definition = "What pulls.", excludes = ["Load"]}
Load = "What is pulled."

[rolesets.tow-02]
definition = "pull a boat"
lemmas = ["towage"]

[rolesets.tow-02.roles]
ARG0 = "tug"
"""


def lexicon_of(files):
    documents = [XmlFile(name, text.encode()) for name, text in files.items()]
    return read_lexicon("release", documents)[0]


def additions_in(text):
    return list(read_additions(Source("own.toml", text.encode())))


def zipped(files, method=ZIP_DEFLATED):
    packed = io.BytesIO()
    with ZipFile(packed, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def unpacked(files, folder):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


@contextmanager
def serving(content, claimed_size=None):
    """Yields the URL of `content`. A `claimed_size` of 0 sends no size."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if self.path != "/release.zip":
                return self.send_error(404)
            self.send_response(200)
            if claimed_size != 0:
                self.send_header("Content-Length", str(claimed_size or len(content)))
            self.end_headers()
            return self.wfile.write(content)

        def log_message(self, *_arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/release.zip"
        finally:
            server.shutdown()
