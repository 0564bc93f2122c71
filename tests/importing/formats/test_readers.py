"""What is particular to each format of document."""

import zipfile
from pathlib import Path

import docx
import openpyxl
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Alignment, Font, PatternFill

from fixtui.errors import InputError
from fixtui.tables.document import Heading, Table
from fixtui.tables.reading import read_document
from tests.importing.formats.writers import word_table


def read(name, text=None):
    if text is not None:
        Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_document(Path(name))


def outline(name, text=None):
    """A heading has hashes, and a table is a list of its rows."""

    def shown(block):
        if isinstance(block, Table):
            return [";".join(cell.text for cell in row.cells) for row in block.rows]
        return f"{'#' * block.level} {block.text}" if isinstance(block, Heading) else block.text

    return [shown(block) for block in read(name, text).blocks]


MARKDOWN = {
    "no outer bars": ("a | b\n--- | ---\n1 | x", [["a;b", "1;x"]]),
    "ragged": ("| a | b | c |\n|--|--|\n| 1 |\n| 2 | x | 8=A|9=B |", [["a;b;c", "1;;", "2;x;8=A|9=B"]]),
    "bars in code": ("| a | b | c |\n|-|-|-|\n| `x|y` | p \\| q | z |", [["a;b;c", "x|y;p | q;z"]]),
    "right after text": (
        "Fields:\n| a | b |\n|-|-|\n| 1 | x<br/>y |\nA note.",
        ["Fields:", ["a;b", "1;x\ny"], "A note."],
    ),
    "types in brackets": ("## Logon <A>\nSend <B>, <s> or <symbol>.", ["## Logon <A>", "Send <B>, <s> or <symbol>."]),
    "struck": ("| a | b |\n|-|-|\n| ~~1~~ | gone |\n| 2 | ~~Y~~ N |", [["a;b", "2;N"]]),
    "front matter": ("---\ntitle: Acme\n---\nimport Tabs from '@theme/Tabs';\n\n# A {#a}", ["# A"]),
    "tabs": (
        '<Tabs>\n  <TabItem value="o" label="Order">\n    | a | b |\n    |-|-|\n    | 1 | x |\n  </TabItem>\n</Tabs>',
        ["###### Order", ["a;b", "1;x"]],
    ),
    "details": ("<details>\n<summary>More</summary>\na | b\n-|-\n1 | x\n</details>", ["###### More", ["a;b", "1;x"]]),
    "hints": (
        '{% hint style="info" %}\nTake care.\n{% endhint %}\n:::note\nAnd here.\n:::',
        ["Take care.", "And here."],
    ),
    "html with gaps": (
        "<table>\n<tr><td>a</td><td>b</td></tr>\n\n    <tr><td>1</td><td>\n\n**x**\n\n</td></tr></table>",
        [["a;b", "1;x"]],
    ),
    "code stays": ("```\n| a | b |\n|-|-|\n:::\n```", ["| a | b |\n|-|-|\n:::"]),
    "footnote": ("Y[^1]\n\n[^1]: Sometimes", ["Y[^1]", "[^1]: Sometimes"]),
}


@pytest.mark.parametrize("case", MARKDOWN)
def test_markdown(case):
    text, expected = MARKDOWN[case]
    assert outline("a.md", text) == expected


def test_markdown_keeps_its_line_numbers():
    text = "---\ntitle: Acme\n---\n# A\n\na | b\n-|-\n1 | x\n\n<table>\n<tr><td>c<td>d\n<tr><td>2<td>y\n</table>"
    document = read("a.md", text)
    heading, first, second = document.blocks
    assert (document.title, heading.place.line) == ("Acme", 4)
    assert [row.place.line for row in (*first.rows, *second.rows)] == [6, 8, 11, 12]


HTML = {
    "values under a field": (
        "<table><tr><td rowspan=2>54<td rowspan=2>Side<td>1<td rowspan=2>Y<tr><td>2</table>",
        [["54;Side;1;Y", ";;2;"]],
    ),
    "a mark for two fields": (
        "<table><tr><td>48<td>SecurityID<td rowspan=2>C<tr><td>55<td>Symbol</table>",
        [["48;SecurityID;C", "55;Symbol;C"]],
    ),
    "a wide cell": ("<table><tr><td colspan=999>Header<tr><td>1<td>x</table>", [["Header;", "1;x"]]),
    "lists": (
        "<table><tr><td>a<td><ul><li>x<li>y</ul><ol start=0><li>Day<li>GTC</ol></table>",
        [["a;x\ny\n0. Day\n1. GTC"]],
    ),
    "a footnote's mark": ("<table><tr><td>44<sup>1</sup><td>x</table>", [["44 [1];x"]]),
    "repeated headings": (
        "<table><tr><th>a<th>b<tr><td>1<td>x<tr><th>a<th>b<tr><td>2<td>y</table>",
        [["a;b", "1;x", "2;y"]],
    ),
    "roles": (
        '<div role="table"><div role="row"><div role="cell">1</div><div role="cell">x</div></div></div>',
        [["1;x"]],
    ),
    "definitions": ("<dl><dt>1<dd>Buy<dt>2<dd>Sell</dl>", [["1;Buy", "2;Sell"]]),
    "menus": (
        '<nav>Home</nav><div class="toc">Logon</div><script>x()</script><h1>A<a class="headerlink">#</a></h1>',
        ["# A"],
    ),
    "a frame": (
        "<table><tr><td>Menu<td><h2>A</h2><table><tr><td>1<td>x</table></table>",
        ["Menu", "## A", ["1;x"]],
    ),
    "from Word": (
        "<p class=MsoToc1>Logon 3</p><p><b>Logon<o:p></o:p></b></p>"
        "<p>a <span style='text-decoration:line-through'>b</span>c",
        ["####### Logon", "a c"],
    ),
    "after its end": ("<html><body>a</body></html><p>b</p>", ["a", "b"]),
}


@pytest.mark.parametrize("case", HTML)
def test_html(case):
    text, expected = HTML[case]
    assert outline("a.html", text) == expected


def test_a_cell_knows_its_weight_its_indent_and_its_own_table():
    rows = "<tr><th>Tag<th>Use<tr><td><b>453</b><td><b>a</b> b<tr><td>&nbsp;&nbsp;448<td><table><tr><td>1<td>x</table>"
    _, table = read("a.html", f"<h2>Parties</h2><table>{rows}</table>").blocks
    _, count, member = table.rows
    assert [(cell.bold, cell.indent) for cell in (*count.cells, member.cells[0])] == [(True, 0), (False, 0), (False, 1)]
    assert member.cells[1].text == "1\tx" and len(member.cells[1].table.rows) == 1
    assert str(member.place) == 'a.html, under "Parties"'


def word_xml(tag, content=""):
    return parse_xml(f"<w:{tag} {nsdecls('w')}>{content}</w:{tag}>")


def test_word_is_read_with_its_changes_accepted():
    document = docx.Document()
    document.add_heading("Order", 1)
    rows = [["Tag", "Use"], ["11", ""], ["21", "deleted"], ["", "struck"], ["40", "Y"]]
    table = word_table(document, rows)
    changed = table.cell(1, 1).paragraphs[0]
    changed._p.append(word_xml("del", "<w:r><w:delText>N</w:delText></w:r>"))
    changed._p.append(word_xml("ins", "<w:r><w:t>Y</w:t></w:r>"))
    changed.add_run("hidden").font.hidden = True
    table.rows[2]._tr.get_or_add_trPr().append(word_xml("del"))
    table.cell(3, 0).paragraphs[0].add_run("38").font.strike = True
    document.save("a.docx")
    assert outline("a.docx") == ["# Order", ["Tag;Use", "11;Y", "40;Y"]]


def test_words_merged_cells_and_inner_tables():
    document = docx.Document()
    table = word_table(
        document,
        [["Tag", "Name", "Values"], ["Header", "", ""], ["54", "Side", "1"], ["", "", "2"], ["40", "OrdType", ""]],
    )
    table.cell(1, 0).merge(table.cell(1, 2))
    for column in (0, 1):
        table.cell(2, column).merge(table.cell(3, column))
    word_table(table.cell(4, 2), [["1", "Market"], ["2", "Limit"]])
    document.save("a.docx")
    assert outline("a.docx") == [["Tag;Name;Values", "Header;;", "54;Side;1", ";;2", "40;OrdType;1\tMarket\n2\tLimit"]]


def test_words_styles_lists_and_tabs():
    document = docx.Document()
    document.styles.add_style("Message", 1).base_style = document.styles["Heading 2"]
    document.add_paragraph("Logon\t3", document.styles.add_style("toc 1", 1))
    document.add_paragraph("Logon", "Message")
    for meaning in ("Buy", "Sell"):
        document.add_paragraph(meaning, "List Number")
    for line in ("Tag\tName", "98\t\tEncryptMethod", "108\tHeartBtInt"):
        document.add_paragraph().add_run(line, "Strong")
    document.save("a.docx")
    assert outline("a.docx") == ["## Logon", "1. Buy", "2. Sell", ["Tag;Name", "98;EncryptMethod", "108;HeartBtInt"]]
    assert read("a.docx").blocks[-1].rows[1].cells[0].bold


REST = """\
Order
=====

.. toctree::

   logon

.. only:: html

   See :ref:`the logon <logon>` and :tag:`Side`.

.. code-block:: none
   :caption: Sample
   :linenos:

   8=FIX.4.4|35=D|

.. include:: secret.txt

.. raw:: html
   :file: secret.txt

+-----+------+
| Header     |
+-----+------+
| 54  | 1    |
|     +------+
|     | 2    |
+-----+------+
"""


def test_rest_reads_through_sphinx_and_opens_no_other_file(capsys):
    Path("secret.txt").write_text("the secret")
    assert outline("a.rst", REST) == [
        "# Order",
        "See the logon and Side.",
        "8=FIX.4.4|35=D|",
        ["Header;", "54;1", ";2"],
    ]
    heading, *_, table = read("a.rst").blocks
    assert (heading.place.line, table.rows[1].place.line) == (1, 26)
    assert capsys.readouterr().err == ""
    assert read("a.rst").unread_files == ("secret.txt",)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Text\n\n.. csv-table::\n   :file: other.csv\n", "line 3: this table is in another file"),
        ("Text\n\n+--+--+\n| a | b |\n+--+--+\n", "cannot read this table"),
    ],
)
def test_a_rest_table_is_not_lost_in_silence(text, words):
    Path("other.csv").write_text("a,b")
    with pytest.raises(InputError, match=words):
        read("a.rst", text)


def test_a_workbook_is_read_as_it_is_shown():
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Errors"
    new = CellRichText([TextBlock(InlineFont(strike=True), "Old "), "New"])
    for row in [["Code", "Text", "Kind"], [7, new, "Risk"], [8.0, 0.25], [9, "Withdrawn"], [-1022, True]]:
        sheet.append(row)
    sheet["A2"].number_format = "000"
    sheet["A4"].font = Font(strike=True)
    sheet["A5"].alignment = Alignment(indent=1)
    sheet.merge_cells("C2:C3")
    sheet["XFD1000000"].fill = PatternFill("solid", "FFFF00")
    hidden = book.create_sheet("Old")
    hidden.sheet_state, hidden["A1"] = "hidden", "Not for clients"
    book.save("a.xlsx")
    assert outline("a.xlsx") == ["# Errors", ["Code;Text;Kind", "007;New;Risk", "8;0.25;Risk", "-1022;TRUE;"]]
    last = read("a.xlsx").blocks[1].rows[-1]
    assert (str(last.place), last.cells[0].indent) == ('a.xlsx, sheet "Errors", row 5', 1)


SHEETS = {
    "titles": ("Acme\nVersion,1.2\nTag,Name,Use\n1,a,Y", ["## Acme", ["Version;1.2"], ["Tag;Name;Use", "1;a;Y"]]),
    "gaps and sections": ("Tag,Name\n1,a\n\nBody\n2,b\n\n3,c", [["Tag;Name", "1;a", "Body;", "2;b", "3;c"]]),
    "two tables": ("Tag,Name\n1,a\nCancel\nTag,Name\n2,b", [["Tag;Name", "1;a"], "## Cancel", ["Tag;Name", "2;b"]]),
    "a component after a gap": (
        "Tag,Name,Use\n1,a,Y\n\nComponent,Parties,N\n2,b,N",
        [["Tag;Name;Use", "1;a;Y", "Component;Parties;N", "2;b;N"]],
    ),
    "side by side": ("Code,Text,,Code,Text\n1,a,,7,x\n2,b", [["Code;Text", "1;a", "2;b"], ["Code;Text", "7;x"]]),
    "semicolons": ("Code;Text\n1;a, b, c\n2;d", [["Code;Text", "1;a, b, c", "2;d"]]),
    "named separator": ('sep=|\nCode|Text\n="007"|a', [["Code;Text", "007;a"]]),
    "a stray quote": ('Code\tText\n1\t"a" is wrong\n2\t"b', [["Code;Text", '1;"a" is wrong', '2;"b']]),
}


@pytest.mark.parametrize("case", SHEETS)
def test_tables_on_a_sheet(case):
    text, expected = SHEETS[case]
    assert outline("a.csv", text) == expected


TEXTS = {
    "a wiki": ("===== Order =====\n^ Tag ^ Name ^\n| 1 | **a** |", ["## Order", ["Tag;Name", "1;a"]]),
    "tabs with markup": ("Tag\tUse\n1\t<ul> <li>a</li> <li><Account></li> </ul>", [["Tag;Use", "1;a\n<Account>"]]),
    "tabs that line up": (
        "Tag\tName\t\tUse\n1\tAccount\t\tN\n60\tTransactTime\tY",
        [["Tag;Name;Use", "1;Account;N", "60;TransactTime;Y"]],
    ),
    "a full column": (
        "Tag  Name      Use\n1    Account   N\n     Currency  N\n38   OrderQtyX Y\nThat is all for an order.",
        [["Tag;Name;Use", "1;Account;N", ";Currency;N", "38;OrderQtyX;Y"], "That is all for an order."],
    ),
    "paragraphs in a cell": (
        "Tag  Name     Use\n1    Account  Yours.\n\n              Or ours.\n\n2    AdvId    Any.",
        [["Tag;Name;Use", "1;Account;Yours.\nOr ours.", "2;AdvId;Any."]],
    ),
    "samples": ("8=A|9=B|35=C|10=D|\n8=A|9=B|35=E|10=D|", ["8=A|9=B|35=C|10=D|", "8=A|9=B|35=E|10=D|"]),
    "prose": ("It is wrapped  at any\nword.  And so on.", ["It is wrapped at any\nword. And so on."]),
}


@pytest.mark.parametrize("case", TEXTS)
def test_plain_text(case):
    text, expected = TEXTS[case]
    assert outline("a.txt", text) == expected


OLD_OFFICE = b"\xd0\xcf\x11\xe0" + bytes(600)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.doc", OLD_OFFICE, "save it as .docx"),
        ("a.xls", OLD_OFFICE, "save it as .xlsx"),
        ("a.docx", OLD_OFFICE, "has a password"),
        ("a.rtf", rb"{\rtf1 a}", "save it as .docx"),
        ("a.png", b"\x89PNG\r\n", "this is a picture"),
        ("a.pdf", b"<!DOCTYPE html><p>Please log in", "it contains a web page"),
        ("a.docx", b"PK\x03\x04 cut short", "damaged or incomplete"),
        ("a.md", b"", "is empty"),
        ("a.bin", bytes(range(256)), "not a text file"),
        ("a.html", b"<div>" * 500, "200 levels deep"),
        ("a.html", b"<table><tr>" + b"<td>x" * 300, "200 columns"),
        ("a.csv", b'a,b\n1,"x\n2,y', "quote not closed"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_gets_a_reason(name, content, words):
    with pytest.raises(InputError, match=f"^{name}.*{words}"):
        read(name, content)


@pytest.mark.parametrize(
    ("part", "size", "words"),
    [
        ("word/document.xml", 129 << 20, "MB at most, unpacked"),
        ("word/document.xml", 10, "Word file is damaged"),
        ("xl/workbook.xml", 10, "workbook is damaged"),
        ("mimetype", 10, "save it as .docx, .xlsx or PDF"),
        ("spec.pdf", 10, "Unpack it"),
    ],
)
def test_archives(part, size, words):
    with zipfile.ZipFile("a", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(part, bytes(size))
    with pytest.raises(InputError, match=words):
        read("a")
