#include "pipeline/plan.h"

#include "common/text.h"
#include "formats/trace-file.h"
#include "imagegen/image-text.h"
#include "imagegen/tearing.h"
#include "pipeline/blocks.h"
#include "tracer/tracer.h"

const char *const plan_trace_options[] = {
    "mkfs-options", "mount-options", "recovery-options", "base", "reorder", "cpus", "fill", NULL};

static bool is_by_default(const json_t *plan)
{
    return g_str_equal(json_text(plan, "tearing"), TEARING_DEFAULT);
}

static bool model_tears(const json_t *plan)
{
    const Model *model = model_find(json_text(plan, "model"), NULL);

    return model && model->tears;
}

json_t *plan_new(const json_t *earlier, const json_t *given)
{
    json_t *plan = json_pack("{ss ss si ss si si si ss}", "model", "nvme", "algorithm", "auto",
                             "seed", 1, "crash-points", "all", "torn", 0, "permutations", 5,
                             "budget", 4096, "prune", "uses");

    json_object_update_existing(plan, (json_t *)earlier);
    json_object_update_existing(plan, (json_t *)given);
    json_copy_members(plan, json_object_get(given, "torn") ? given : earlier,
                      (const char *[]){"tearing", NULL});
    if (is_by_default(plan) && !model_tears(plan)) {
        json_object_set_new(plan, "torn", json_integer(0));
    }
    return plan;
}

json_t *plan_of_job(const Job *job)
{
    g_autoptr(json_t) planned = job_load_record(job, STAGE_IMAGES, NULL);

    return plan_new(job_options(job), json_object_get(planned, "plan"));
}

bool plan_open(Opened *opened, const Job *job, const json_t *plan, const char *bases,
               GError **error)
{
    g_autofree char *path = job_path(job, TRACE_FILE);
    g_autoptr(json_t) traced = job_load_record(job, STAGE_TRACE, error);
    SpaceOptions options = {
        .model = traced ? model_find(json_text(plan, "model"), error) : NULL,
        .torn = is_by_default(plan) ? 0 : (uint64_t)json_int(plan, "torn"),
        .checkpoints_only = g_str_equal(json_text(plan, "crash-points"), "checkpoints"),
    };

    if (!options.model ||
        !(opened->algorithm = algorithm_find(json_text(plan, "algorithm"), error)) ||
        !(opened->trace = trace_load(path, error)) ||
        !(opened->base = base_open(bases, json_text(traced, "base"), error))) {
        return false;
    }
    if (opened->base->size != opened->trace->disk_size) {
        return fail_input(error, "%s: its base image has another size; trace the test again", path);
    }
    if (is_by_default(plan) && model_tears(plan)) {
        options.later = blocks_find(opened->trace, opened->base, job->profile);
    }
    opened->space = space_new(opened->trace, opened->base->fd, &options, error);
    return opened->space != NULL;
}

void opened_clear(Opened *opened)
{
    g_clear_pointer(&opened->space, space_free);
    g_clear_pointer(&opened->base, base_unref);
    g_clear_pointer(&opened->trace, trace_free);
}

Image *plan_crash_image(const Opened *opened, const json_t *crash, GError **error)
{
    const char *text = json_text(crash, "writes");
    uint32_t units = opened->space->units->len;
    g_autofree bool *cut = g_new0(bool, units + 1);
    g_autoptr(Space) space =
        opened->space->options.later.size && image_text_find_torn(text, cut, units)
            ? tearing_space(opened->space, cut, error)
            : (Space *)space_ref(opened->space);
    Image *image = space ? image_from_text(space, text, error) : NULL;
    uint32_t latest = (uint32_t)json_int(crash, "latest");

    if (image) {
        g_array_append_vals(image->spans, &(Span){latest, latest}, 1);
    }
    return image;
}

static void append_option(GString *text, const char *name, const json_t *value)
{
    g_autofree char *plain = json_is_string(value) ? g_strdup(json_string_value(value))
                                                   : json_dumps(value, JSON_ENCODE_ANY);
    g_autofree char *word = text_shell_word(plain);

    g_string_append_printf(text, "%s--%s%s%s", text->len ? " " : "", name,
                           json_is_true(value) ? ""
                           : *plain == '-'     ? "="
                                               : " ",
                           json_is_true(value) ? "" : word);
}

char *plan_command_options(const json_t *profile, const json_t *kernel, const json_t *options)
{
    g_autoptr(json_t) defaults = plan_new(NULL, NULL);
    g_autoptr(json_t) all = json_pack(
        "{ss ss*}", "fs", json_text(profile, json_object_get(profile, "file") ? "file" : "name"),
        "kernel", *json_text(kernel, "spec") ? json_text(kernel, "spec") : NULL);
    GString *text = g_string_new(NULL);
    const char *name;
    json_t *value;

    json_object_update_new(all, plan_new(options, NULL));
    json_copy_members(all, options, plan_trace_options);
    if (is_by_default(all)) {
        json_object_del(all, "torn");
    } else if (!json_int(all, "torn") && (model_tears(all) || json_object_get(all, "tearing"))) {
        json_object_set_new(all, "torn", json_string(TEARING_NONE));
    }
    json_object_del(all, "tearing");
    json_object_foreach(all, name, value) {
        if (!json_equal(value, json_object_get(defaults, name))) {
            append_option(text, name, value);
        }
    }
    return g_string_free(text, FALSE);
}
