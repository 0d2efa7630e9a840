/* What a table's columns do not tell of its region, for those who draw it themselves. */
#include "api/job.h"
#include "report/region.h"

#include <stdlib.h>

static void put_row(mss_table *window, const char *part, const char *name, const char *label,
                    const Axis *extent) {
    table_put_text(window, part);
    table_put_text(window, name);
    table_put_text(window, label);
    table_put_number(window, extent->from);
    table_put_number(window, extent->to);
    table_put_text(window, extent->logarithmic ? "log" : "linear");
}

static void put_region(mss_table *window, const Region *region) {
    Figure texts = {0};
    const Axis *x = &region->window.x, *y = &region->window.y;
    put_row(window, "x", x->name, axis_label(&texts, x), x);
    put_row(window, "y", y->name, axis_label(&texts, y), y);
    for (size_t k = 0; region->has_panels && k < region->panel_count; k++) {
        const Panel *panel = &region->panels[k];
        put_row(window, "panel", figure_text(&texts, "%s = %s", region->panel_name, panel->text),
                panel_title(&texts, region, k),
                &(Axis){.from = panel->setting.value, .to = panel->setting.value});
    }
    window->failed |= texts.failed;
    arena_free(&texts.arena);
}

mss_status mss_table_window(const mss_table *table, mss_table **window, mss_error *error) {
    if (window)
        *window = NULL;
    if (!table || !window)
        return BAD_INPUT(error, "the table, or the place for its window, is NULL");
    mss_table *result = calloc(1, sizeof *result);
    if (!result)
        return NO_MEMORY(error);
    table_add_headings(result, "part name label from to scale");
    if (table->region && table->region->given)
        put_region(result, table->region);
    return table_hand_over(MSS_OK, result, window, error);
}
