/* SPDX-License-Identifier: GPL-2.0-or-later */
/* perform: one of the special operations of J-lang, as a command. */
#include "guest/commands/helpers.h"
#include "guest/operations/operation.h"

#include <err.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define USUAL_BYTE 'p'

#define OPERATION_WORDS(kind, name, arguments, ...) {name, arguments},
static const struct {
    const char *name, *arguments;
} words[] = {OPERATIONS(OPERATION_WORDS)};

static _Noreturn void refuse(void)
{
    fputs("usage: perform [-LETTER] and one of:", stderr);
    for (OpKind kind = OP_FIRST_SPECIAL; kind < OP_COUNT; kind++) {
        fprintf(stderr, "%s %s", kind == OP_FIRST_SPECIAL ? "" : ",", words[kind].name);
        for (const char *letter = words[kind].arguments; *letter; letter++) {
            fputs(strchr("PO", *letter) ? " PATH" : " NUMBER", stderr);
        }
    }
    fputc('\n', stderr);
    exit(2);
}

static void take(Operation *op, char letter, const char *word)
{
    char *end;

    if (letter == 'P' || letter == 'O') {
        snprintf(letter == 'P' ? op->path : op->other, PATH_MAX, "%s%s", *word == '/' ? "" : "./",
                 word);
        return;
    }
    errno = 0;
    *(letter == 'S' ? &op->offset : &op->length) = strtoull(word, &end, 10);
    if (errno || *end || *word < '0' || *word > '9') {
        errx(2, "'%s' will not do; give a whole number", word);
    }
}

int perform_main(int argc, char **argv)
{
    static Operation op = {OP_FIRST_SPECIAL, .mode = USUAL_BYTE};

    if (argc > 1 && *argv[1] == '-' && strlen(argv[1]) == 2) {
        op.mode = (unsigned char)argv[1][1];
        argc--;
        argv++;
    }
    while (argc > 1 && op.kind < OP_COUNT && strcmp(argv[1], words[op.kind].name) != 0) {
        op.kind++;
    }
    if (op.kind == OP_COUNT || (size_t)argc != 2 + strlen(words[op.kind].arguments)) {
        refuse();
    }
    for (int i = 2; i < argc; i++) {
        take(&op, words[op.kind].arguments[i - 2], argv[i]);
    }
    helper_tell(HELPER_SILENCE, 0);
    if (!operation_perform_special(&op)) {
        err(1, "%s", argv[1]);
    }
    return 0;
}
