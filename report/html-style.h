/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The style sheet of the HTML report. */
#pragma once

#define HTML_STYLE                                                                                 \
    ":root{color-scheme:light "                                                                    \
    "dark;--ink:#1c2128;--soft:#59636e;--line:#d5dbe1;--card:#f5f7f9;--good:#17753a;--bad:#"       \
    "c2201f;--warn:#9a6200;--blue:#2563b8}"                                                        \
    "@media(prefers-color-scheme:dark){:root{--ink:#e3e8ee;--soft:#9aa5b1;--line:#3a424c;--card:#" \
    "1e242b;--good:#56c271;--bad:#ff7b72;--warn:#dcaa3a;--blue:#6cb0f5}}"                          \
    "body{font:15px/1.45 system-ui,sans-serif;color:var(--ink);max-width:1080px;margin:24px "      \
    "auto;padding:0 16px}"                                                                         \
    "h1{font-size:22px}h2{font-size:17px;margin:20px 0 8px}h4{margin:16px 0 4px}p{margin:6px "     \
    "0;overflow-wrap:anywhere}"                                                                    \
    "section{border-top:2px solid "                                                                \
    "var(--line);margin-top:24px;content-visibility:auto;contain-intrinsic-size:auto 900px}"       \
    "pre,.line,svg text{font:12.5px/1.45 ui-monospace,monospace}"                                  \
    "pre{background:var(--card);padding:8px 10px;margin:6px "                                      \
    "0;overflow:auto;max-height:22em;border-radius:4px}"                                           \
    ".line,.command{white-space:pre-wrap;overflow-wrap:anywhere}.command{user-select:all}"         \
    "table{border-collapse:collapse;font-size:13.5px}th,td{border:1px solid "                      \
    "var(--line);padding:3px 10px;text-align:left;overflow-wrap:anywhere}"                         \
    "th{font-weight:600;background:var(--card)}.scroll{max-height:70vh;overflow:auto;margin:10px " \
    "0}tr:first-child th{position:sticky;top:0}"                                                   \
    "a{color:inherit}summary{cursor:pointer;color:var(--soft);font-size:13.5px}.note,.skip{color:" \
    "var(--soft)}.note{font-size:13px}"                                                            \
    ".pass,.added{color:var(--good)}.fail,.error,.removed{color:var(--bad)}td.fail{font-weight:"   \
    "600}.broken{color:var(--warn)}"                                                               \
    ".finding,.state{border-left:3px solid var(--line);padding:1px 0 3px 12px;margin:10px "        \
    "0}.finding{border-color:var(--bad)}"                                                          \
    "svg{width:100%;margin-top:10px}svg "                                                          \
    "text{font-size:10.5px;fill:var(--ink);white-space:pre}rect{rx:2px}"                           \
    "rect.write{fill:var(--soft);opacity:.55}rect.fua{fill:var(--ink)}rect.good{fill:var(--good)}" \
    "rect.other{fill:var(--warn)}"                                                                 \
    "svg .lost{fill:var(--bad);font-weight:700}svg .kept{fill:var(--blue);font-weight:700}"        \
    "line.flush{stroke:var(--soft);stroke-dasharray:3 3}line.checkpoint{stroke:var(--ink)}svg "    \
    "text.flush{fill:var(--soft)}"
