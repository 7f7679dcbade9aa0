"""One small, sound file of each format, for tests and the fuzzer to damage or save in other ways."""

from inputs import Program

PROGRAM = Program("main.c:main", "calc.c:add")

# File name: (its reader, its text)
TEXTS = {
    "prog.nm": ("nm table", PROGRAM.table() + "                 U printf@GLIBC_2.2.5\n"),
    "tags": (
        "ctags",
        "!_TAG_FILE_FORMAT\t2\t/extended format/\n"
        'add\tcalc.c\t/^int add(int a)$/;"\tf\tline:12\n'
        'push\tstack.cc\t31;"\tkind:function\tclass:util::Stack\n',
    ),
    "verdicts.csv": ("verdict-csv", 'test,verdict,seconds\nsum,pass,0.25\n"café, noir",fail,12.5\n'),
    "calc.sum": (
        "dejagnu",
        """\
Test run by ci on Fri Mar  1 10:00:00 2024
\t\t=== calc tests ===
Running ./calc.dg/dg.exp ...
PASS: calc.dg/a.c  (test for warnings, line 7)
b.c:1:1: internal compiler error: in add
0x12ab add(int)
\t/src/calc.c:3
FAIL: calc.dg/b.c (internal compiler error)
XFAIL: café output
\t\t=== calc Summary ===
# of expected passes\t\t1
# of unexpected failures\t1
# of expected failures\t\t1
""",
    ),
    "junit.xml": (
        "junit",
        """\
<?xml version="1.0"?>
<testsuites><testsuite name="Calc" timestamp="2024-03-01T10:00:00+01:00">
<testcase classname="Calc" name="Café" time="0.02"/>
<testcase classname="Calc" name="Deep" time="15"><failure message="no">a &lt; b</failure></testcase>
<testcase name="Later"><skipped type="xfail"/></testcase>
</testsuite></testsuites>
""",
    ),
    "calc.tap": (
        "tap",
        "TAP version 13\n1..3\nok 1 - café # time=12ms\nnot ok 2 - deep\n  ---\n  duration_ms: 4\n  ...\n"
        "ok 3 - net # SKIP none\n",
    ),
    "archrel-test.json": (
        "archrel recording",
        '{"archrel_recording": 1, "test": "recorded", "verdict": "fail", "seconds": 0.5,\n'
        ' "started": "2024-03-01T10:00:00Z", "signal": 11}\n',
    ),
    "crash.7.stack": ("crash stack", "archrel-stack 1\nsignal 11\n0x1120 prog\n0x27249 libc.so.6\n"),
    "calc.gprof": (
        "gprof",
        """\
Flat profile:

Each sample counts as 0.01 seconds.
  %   cumulative   self              self     total
 time   seconds   seconds    calls  ms/call  ms/call  name
100.00      0.02     0.02       35     6.67     6.67  add

\t\t     Call graph

index % time    self  children    called     name
                                  12             add [1]
                0.02    0.00      35/35          main [2]
[1]    100.0    0.02    0.00      35+12      add [1]
                                  12             add [1]
-----------------------------------------------
                                                 <spontaneous>
[2]    100.0    0.00    0.02                 main [2]
                0.02    0.00      35/35          add [1]
-----------------------------------------------

Index by function name

   [1] add (calc.c)
""",
    ),
    "calc.strace": (
        "strace",
        """\
731 16:41:30.406 execve("./prog", ["./prog"], 0x7ffd /* 2 vars */) = 0 <0.000300>
731 16:41:30.407 openat(AT_FDCWD, "a.txt", O_RDONLY) = -1 ENOENT (No such file or directory) <0.000021>
 > /src/prog(add+0x1d) [0x111d]
731 16:41:30.408 read(3,  <unfinished ...>
732 16:41:30.409 +++ exited with 0 +++
731 16:41:30.410 <... read resumed>"", 4096) = 0 <0.001907>
""",
    ),
    "table.strace": (
        "strace",
        """\
% time     seconds  usecs/call     calls    errors syscall
------ ----------- ----------- --------- --------- ----------------
 70.00    0.000070           7        10         7 openat
 30.00    0.000030          15         2           write
------ ----------- ----------- --------- --------- ----------------
100.00    0.000100           8        12         7 total
""",
    ),
    "calc.lcov": (
        "lcov",
        "TN:t\nSF:/src/calc.c\nFN:1,3,add\nFNDA:14,add\nFNL:0,5\nFNA:0,1,g\nDA:2,25\nDA:3,0\nend_of_record\n",
    ),
    "calc.c.gcov": (
        "gcov-text",
        "        -:    0:Source:/src/calc.c\nfunction add called 14 returned 100% blocks executed 80%\n"
        "      25*:    2:int add(int a) {\n       25:    2-block  0\ncall    0 returned 5\n"
        "    #####:    3:}\n",
    ),
    "calc.gcov.json": (
        "gcov-json",
        '{"format_version": "1", "gcc_version": "9", "files": [\n{"file": "/src/calc.c",\n'
        '"lines": [{"line_number": 2, "count": 25}],\n'
        '"functions": [{"name": "add", "start_line": 1, "end_line": 3, "execution_count": 14}]}]}\n',
    ),
    "calc.atac": ("atac-static", 'v 3.2\nS "calc.c" 7\nF add 0 1 1 0 3 1\nB 0 1 1 0 3 1\nB 0 2 1 0 2 9\n'),
    "plain.trace": (
        "atac-trace",
        "t 01/31/124-09:30:00 3.2 x\ns 0 calc.c 7 3.0\nh a.h 1\nb 0 0 0 1\nb 0 0 1 25\nf 0\n",
    ),
    "packed.trace": (
        "atac-trace",
        "V3.2\nI1\nI01/31/124-09:30:00 y.1 3.2 1 frequency okay\nM1\nMcalc.c\nS1\nS0 calc.c 7\n"
        "B1\nB!2 1 25\nC\nP\n",
    ),
    "calc.blocktrace": (
        "block-trace",
        'archrel-block-trace 1\n@test sums\nmain.c main 0 12\n"café a.c" add 0 3\nmain.c main 1 13\n@end\n',
    ),
    "ChangeLog": (
        "changelog",
        """\
2024-03-02  Zoé Example  <zoe@example.org>
\t    Bo Sample  <bo@example.org>

\tBackported from master:
\t2024-02-26  Bo Sample  <bo@example.org>

\tPR c/123
\t* calc.c (add): Accept an empty list.
\t* tests/{a,b}.c: New test.

Fri Mar  1 10:00:00 2024  Bo Sample  (bo@example.org)

\t* main.c, main.h: Fix bug #45.
""",
    ),
    "cvs.log": (
        "cvs",
        f"""\
RCS file: /cvs/calc/calc.c,v
Working file: calc.c
head: 1.2
total revisions: 2;\tselected revisions: 2
description:
{"-" * 28}
revision 1.2
date: 2024-03-03 19:07:41 +0200;  author: zoe;  state: Exp;  lines: +2 -1;  commitid: 10a4;
Fix the café, bug 12.
{"-" * 28}
revision 1.1
date: 2024/02/01 10:00:00;  author: bo;  state: Exp;
Start.
{"=" * 77}
""",
    ),
    "bugs.csv": (
        "bugzilla-csv",
        'bug_id,"assigned_to","resolution","short_desc","changeddate"\n'
        '12,"zoe","FIXED","Crash in calc.c","2024-03-01 10:00:00"\n',
    ),
    "bugs.xml": (
        "bugzilla-xml",
        """\
<bugzilla version="5.0"><bug>
<bug_id>13</bug_id><short_desc>Crash</short_desc><resolution>FIXED</resolution>
<delta_ts>2024-03-01 10:00:00 +0000</delta_ts><assigned_to name="Bo">bo</assigned_to>
<long_desc><thetext>Fixed in calc.c.</thetext></long_desc>
</bug></bugzilla>
""",
    ),
}

PROFILES = {
    "gmon.out": PROGRAM.profile({"main>add": 35, "add>add": 12}, {"add": 2}),
    "bsd.gmon": PROGRAM.profile({"main>add": 35}, {"add": 2}, order=">", width=4, bsd=True),
}

FILES = {name: text.encode() for name, (_, text) in TEXTS.items()} | PROFILES

SETTINGS = """\
[program]
symbols = ["build/prog.nm"]
source_roots = "src"

[components]
"Café" = ["calc*.c"]

[model]
transfers = "calls-only"
fault_density = 2.5

[history]
since = 2024-03-01

[resources]
memory = "1GB"
"""

MODEL = """\
start = "Parser"

[components]
Parser = { reliability = 0.999, seconds_per_visit = 0.002 }
"café" = { growth = { model = "goel-okumoto", a = 30, b = 0.1, tested = 40 }, seconds_per_visit = 0.01 }

[transitions]
Parser = { "café" = 90, END = 10 }
"café" = { Parser = 0.5, END = 0.5 }
"""

GROWTH = {
    "intervals.csv": "interval\n9.5\n12\n1100.25\n",
    "counts.csv": "component,time,failures\ncafé,1.5,5\ncafé,2.5,3\nlexer,1,4\n",
    "coverage.csv": "time,coverage\n0.5,0.31\n1.5,0.47\n",
}
