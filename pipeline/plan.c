/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "pipeline/plan.h"

#include "common/text.h"
#include "imagegen/blocks.h"

static bool model_tears(const Plan *plan)
{
    const Model *model = model_find(plan->model, NULL);

    return model && model->tears;
}

Plan plan_new(const Plan *earlier, const Options *given)
{
    Options options = {.plan = *earlier};

    options_copy(&options, given ? given : &default_options, OPTIONS_IMAGES);
    options.plan.torn = options.plan.tearing == TEARING_DEFAULT && !model_tears(&options.plan)
                            ? 0
                            : options.plan.torn;
    return options.plan;
}

bool plans_equal(const Plan *a, const Plan *b)
{
    return !options_difference(&(Options){.plan = *a}, &(Options){.plan = *b}, OPTIONS_IMAGES);
}

Space *plan_space(const Plan *plan, const Recording *recording, const Profile *profile,
                  GError **error)
{
    const Command *failure = recording->after_errors ? trace_first_failure(recording->trace) : NULL;
    const GArray *promises = recording->trace->promises, *steps = recording->trace->steps;
    SpaceOptions options = {
        .model = model_find(plan->model, error),
        .torn.size = plan->tearing == TEARING_DEFAULT ? 0 : plan->torn,
        .checkpoints_only =
            (plan->crash_points == CRASH_AT_CHECKPOINTS || recording->at_checkpoints) &&
            !recording->resumed,
        .at_end = failure,
        .from = failure ? failure->submit
                : recording->last_cut_only && promises->len
                    ? g_array_index(promises, uint32_t, promises->len - 1)
                    : 0,
    };

    if (recording->first_step && recording->first_step <= steps->len) {
        options.from = MAX(options.from, g_array_index(steps, uint32_t, recording->first_step - 1));
    }
    if (plan->tearing == TEARING_DEFAULT && model_tears(plan)) {
        options.later = blocks_find(recording->trace, recording->base, profile);
    }
    return options.model ? space_new(recording->trace, recording->base->fd, &options, error) : NULL;
}

/* A flag has no @value. */
static void append_option(GString *text, const char *name, const char *value)
{
    g_autofree char *word = value ? text_typed_path(value) : NULL;

    g_string_append_printf(text, "%s--%s%s%s", text->len ? " " : "", name,
                           !value          ? ""
                           : *value == '-' ? "="
                                           : " ",
                           or_empty(word));
}

static void append_group(GString *text, const Options *options, unsigned groups)
{
    const Plan *plan = &options->plan;

    for (const Option *option = option_table; option->name; option++) {
        g_autofree char *value = option->group & groups ? option_text(options, option) : NULL;
        g_autofree char *usual = value ? option_text(&default_options, option) : NULL;

        if (value && option->kind == OPTION_PIECES && plan->tearing != TEARING_PIECES) {
            if (plan->tearing == TEARING_NONE) {
                append_option(text, option->name, "none");
            }
        } else if (g_strcmp0(value, usual) != 0) {
            append_option(text, option->name, option->kind == OPTION_FLAG ? NULL : value);
        }
    }
}

char *plan_command_options(Pairs profile, const KernelId *kernel, const Options *options)
{
    GString *text = g_string_new(NULL);

    append_option(text, "fs", pairs_get(profile, pairs_get(profile, "file") ? "file" : "name"));
    if (*kernel->spec) {
        append_option(text, "kernel", kernel->spec);
    }
    append_group(text, options, OPTIONS_IMAGES);
    append_group(text, options, OPTIONS_TRACE);
    return g_string_free(text, FALSE);
}
