/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A workload's history and a recovered tree, in a few words each. */
#pragma once

#include "classifier/oracle.h"

/* JSON with ' for ". After set-up the root has the directory d (node 2) and the file a (node 3). */
#define FILE_FIELDS \
    "'type':'file','mode':'0644','uid':0,'gid':0,'xattrs':{},'blocks':8,'mtime':'setup'"
#define DIR_FIELDS "'type':'dir','mode':'0755','uid':0,'gid':0,'xattrs':{},'nlink':1"
#define SET(node, fields) "{'node':" #node ",'set':{" fields "}},"
#define NAME(in, text, node) "{'in':" #in ",'name':'" text "','node':" #node "},"
#define DIRTY(node, from, to) "{'node':" #node ",'from':" #from ",'to':" #to "},"
#define WRITE(node, from, to, text) \
    "{'node':" #node ",'from':" #from ",'to':" #to ",'by':'write','data':'" text "'},"
#define SEEN(from, to, text) \
    "{'node':3,'from':" #from ",'to':" #to ",'seen':true,'data':'" text "'},"
#define CREATE(node, in, text)                          \
    SET(node, FILE_FIELDS ",'size':4,'content':'new!'") \
    NAME(in, text, node)                                \
    SET(node, "'links':"                                \
              "1")
#define MKDIR(node, in, text) SET(node, DIR_FIELDS) NAME(in, text, node) SET(node, "'links':1")
#define POINT(command, node, path) \
    "{'checkpoint':'" command "','line':7,'subjects':[{'node':" #node ",'path':'" path "'}]},"
#define RANGE(from, to)                                                                   \
    "{'checkpoint':'the synced write to','subjects':[{'node':3,'path':'/a','from':" #from \
    ",'to':" #to "}]},"
#define STEP "{'step':1},"
#define SETUP          \
    SET(1, DIR_FIELDS) \
    MKDIR(2, 1, "d") CREATE(3, 1, "a") SET(3, "'content':'text'") POINT("setup", 0, "")

#define RENAME NAME(2, "b", 3) NAME(1, "a", 0) STEP
#define REPLACE CREATE(4, 1, "t") NAME(1, "a", 4) NAME(1, "t", 0) SET(3, "'links':0") STEP
#define APPEND SET(3, "'size':6") DIRTY(3, 4, 6) STEP SET(3, "'content':'text++'")
#define LINK NAME(2, "b", 3) SET(3, "'links':2") STEP
#define UNLINK NAME(1, "a", 0) SET(3, "'links':0") STEP
#define OVERWRITE WRITE(3, 1, 3, "XY") STEP
#define MAP DIRTY(3, 0, 4) STEP
#define UNSYNCED                    \
    SET(4, FILE_FIELDS ",'size':0") \
    NAME(2, "f", 4) SET(4, "'links':1,'size':4") WRITE(4, 0, 4, "text") STEP
#define TOUCH(node, time) SET(node, "'" time "':'2001Z'") STEP
#define XATTR_BLOCK SET(3, "'xattrs':{'user.a':'1'},'blocks':10") STEP
#define TAIL SET(3, "'size':20") WRITE(3, 16, 20, "tail") STEP
#define CUT_TAIL SET(3, "'size':10") "{'node':3,'from':10,'to':99,'by':'truncation'},{'step':2},"
#define TRIM(size)                                          \
    SET(3, "'blocks':2,'size':" #size)                      \
    "{'node':3,'from':" #size ",'to':99,'by':'truncation'}" \
    "," STEP
#define SHIFT(size, from, to, text) \
    SET(3, "'size':" #size)         \
    "{'node':3,'from':" #from       \
    ",'to':9223372036854775807,'by':'other','leaves':'zeroes'}," SEEN(from, to, text) STEP
#define COLLAPSE SHIFT(3, 1, 3, "xt")
#define INSERT SHIFT(5, 1, 5, "_ext")
#define PUT(from, to, text) WRITE(3, from, to, text) STEP
#define OVERLAPPED_SYNC "{'checkpoint':'sync','steps':2,'subjects':[{'path':''}]},"
#define MOVED RENAME POINT("fsync", 1, "/") POINT("fsync", 2, "/d")
#define NEW_IN_RENAMED \
    NAME(1, "e", 2) NAME(1, "d", 0) CREATE(4, 2, "f") STEP POINT("fsync", 4, "/e/f")

typedef struct {
    const char *name;
    const char *profile; /* settings, with ';' between them */
    const char *events;
    const char *tree;   /* besides the root; a file's fields are a's unless it says otherwise */
    const char *breach; /* "path: found", or NULL */
    enum {
        PLAIN,
        EARLY /* before the workload's step */,
        UNFLUSHED /* of its last promise */
    } crash;
} Case;

#define D "{'path':'/d','type':'dir'},"
#define A(fields) "{'path':'/a'," fields "},"
#define OLD A("'size':4")
#define EMPTY(path) "{'path':'" path "','size':0},"
#define TEXT(path, text) "{'path':'" path "','content':'" text "'},"
#define AT(path) "{'path':'" path "'},"

/* Returns a profile with @settings, and no quirk unless they say so. */
Profile *story_profile(const char *settings);

/*
 * Asserts that the first breach which no shipped waiver excuses is that of @test. Sets a bit in
 * @used for the index of each that does excuse one.
 */
void story_check(const Case *test, uint64_t *used);
