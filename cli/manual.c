/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/manual.h"

#include "imagegen/algorithm.h"

static const char page_start[] =
    ".SH NAME\npowercut \\- find out what a file system can look like after a power cut\n"
    ".SH SYNOPSIS\n.B powercut\n.I COMMAND\n[\\fIOPTION\\fR...]\n"
    ".SH DESCRIPTION\n"
    "powercut runs a workload on an unmodified kernel in QEMU, and records what reaches its NVMe "
    "drive.\n"
    "It builds the disk images that a power cut could leave, recovers each in a guest, and says "
    "what broke.\n"
    "A TEST is a shell or J\\-lang file, a folder of them, or a shipped name such as "
    "thesis/mkdir.\n"
    "Results go to standard output, and progress to standard error. Defaults are in parentheses.\n"
    ".SH COMMANDS\n";

static const char page_end[] =
    ".SH EXIT STATUS\n.TP\n0\nNothing promised was broken.\n.TP\n1\nFindings; for a campaign, new "
    "ones.\n"
    ".TP\n2\nBad usage or input.\n.TP\n3\nThe tool could not do its job.\n"
    ".SH ENVIRONMENT\n.TP\n.B POWERCUT_ACCEL\nThe default of \\-\\-accel.\n"
    ".TP\n.B POWERCUT_BACKEND\nThe default of \\-\\-backend.\n"
    ".TP\n.B POWERCUT_CACHE\nWhere kernels are kept; by default ~/.cache/powercut.\n"
    ".TP\n.B NO_COLOR\nNo colours.\n"
    ".SH EXAMPLES\n.nf\npowercut run thesis/rename \\-\\-fs vfat,ext4 \\-\\-out run\npowercut "
    "report run\n"
    "powercut campaign \\-\\-fs btrfs \\-\\-length 2 \\-\\-time 8h \\-\\-out hunt\n.fi\n"
    ".SH SEE ALSO\nThe manual, in share/doc/powercut beside the program's bin.\n";

static void print_roff(const char *text)
{
    for (; *text; text++) {
        fputs(*text == '-' ? "\\-" : *text == '\\' ? "\\e" : (char[]){*text, '\0'}, stdout);
    }
}

void manual_print_page(const Subcommand *const *commands, const char *version)
{
    printf(".TH POWERCUT 1 \"\" \"powercut %s\"\n.ad l\n%s", version, page_start);
    for (; *commands; commands++) {
        printf(".SS powercut %s ", (*commands)->name);
        print_roff((*commands)->arguments);
        putchar('\n');
        print_roff((*commands)->summary);
        puts(".");
        for (const Option *option = option_table; option->name; option++) {
            if (option->group & (*commands)->groups) {
                fputs(".TP\n\\fB\\-\\-", stdout);
                print_roff(option->name);
                fputs("\\fR \\fI", stdout);
                print_roff(option->placeholder ? option->placeholder : "");
                fputs("\\fR\n", stdout);
                print_roff(option->help);
                puts(".");
            }
        }
    }
    fputs(page_end, stdout);
}

static void print_command_words(const Subcommand *command)
{
    printf("    %s)\n        options='--help", command->name);
    for (const Option *option = option_table; option->name; option++) {
        if (option->group & command->groups) {
            printf(" --%s", option->name);
        }
    }
    printf("'\n        case $previous in\n");
    for (const Option *option = option_table; option->name; option++) {
        if (option->group & command->groups &&
            (option->kind == OPTION_CHOICE || option->kind == OPTION_NAME ||
             option->kind == OPTION_ALGORITHM)) {
            g_autofree char *words = option->kind != OPTION_ALGORITHM
                                         ? g_strdelimit(g_strdup(option->placeholder), "|", ' ')
                                         : g_strjoinv(" ", (char **)algorithm_names());

            printf("        --%s) words='%s' ;;\n", option->name, words);
        }
    }
    printf("        --fs) words=$(_powercut_shipped profiles) ;;\n");
    if (strstr(command->arguments, "TEST")) {
        printf("        -*) ;;\n        *) words=$(_powercut_shipped testcases) ;;\n");
    }
    printf("        esac\n        ;;\n");
}

void manual_print_completion(const Subcommand *const *commands)
{
    printf("# shellcheck shell=bash\n"
           "_powercut_shipped() {\n"
           "    find \"$(dirname \"$(realpath \"$(command -v "
           "\"${COMP_WORDS[0]}\")\")\")/../share/powercut/$1/\" -mindepth 1 -printf '%%P\\n' "
           "2>/dev/null |\n"
           "        sed 's/\\.sh$//; s/\\.profile$//'\n}\n\n"
           "_powercut() {\n    local current=${COMP_WORDS[COMP_CWORD]} "
           "previous=${COMP_WORDS[COMP_CWORD - 1]} options='' words='' listed=''\n"
           "    case ${COMP_WORDS[1]} in\n");
    for (const Subcommand *const *command = commands; *command; command++) {
        print_command_words(*command);
    }
    printf("    esac\n    [[ $current != -* ]] || words=$options\n"
           "    [[ $current != *,* ]] || listed=${current%%,*},\n"
           "    ((COMP_CWORD > 1)) || words='--help --version");
    for (; *commands; commands++) {
        printf(" %s", (*commands)->name);
    }
    printf("'\n    mapfile -t COMPREPLY < <(compgen -P \"$listed\" -W \"$words\" -- "
           "\"${current##*,}\")\n}\n\n"
           "complete -o default -F _powercut powercut\n");
}
