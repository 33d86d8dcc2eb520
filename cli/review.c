#include "cli/review.h"

#include "campaign/known.h"
#include "cli/output.h"
#include "common/durable.h"
#include "report/junit.h"
#include "report/review-text.h"

static bool save_junit(Store *store, const json_t *review, const char *path, GError **error)
{
    g_autoptr(json_t) skeletons = review_skeletons(store, error);
    g_autofree char *xml = skeletons ? junit_of_campaign(review, skeletons) : NULL;

    return xml && durable_save(path, xml, strlen(xml), 0666, error);
}

/* Adds what is new to the known findings, and reviews the campaign with those. */
static json_t *accept_new(Store *store, const Precedents *precedents, const json_t *review,
                          const char *path, GError **error)
{
    g_autoptr(json_t) known = known_append(path, json_object_get(review, "groups"), error)
                                  ? known_load(path, error)
                                  : NULL;

    return known ? review_campaign(store, &(Precedents){known, precedents->baseline}, error) : NULL;
}

ExitStatus review_print(Store *store, const Precedents *precedents, const json_t *options,
                        GError **error)
{
    g_autoptr(json_t) first = review_campaign(store, precedents, error);
    g_autoptr(json_t) review =
        first && json_flag(options, "accept")
            ? accept_new(store, precedents, first, json_text(options, "known"), error)
            : json_incref(first);

    if (!review) {
        return EXIT_TOOL;
    }
    if (json_flag(options, "json")) {
        output_json("campaign", review);
    } else {
        Page page = output_page();

        review_write(&page, review, json_flag(options, "verbose"));
        output_print(&page);
    }
    if (json_object_get(options, "junit")) {
        save_junit(store, review, json_text(options, "junit"), error);
    }
    return (ExitStatus)json_int(review, "exit");
}
