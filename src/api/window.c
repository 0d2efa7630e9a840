/* What a table's columns do not tell of its region, for those who draw it themselves. */
#include "api/job.h"
#include "report/latex.h"
#include "report/lettering.h"
#include "report/region.h"
#include "study/markup.h"

#include <stdlib.h>
#include <string.h>

/* A label without mathematics has no LaTeX. */
static void put_label(mss_table *window, const char *label, bool latex) {
    Markup typed = NO_MARKUP;
    typed.scripts[0][0] = "^{";
    typed.scripts[1][0] = "_{";
    typed.scripts[0][1] = typed.scripts[1][1] = "}";
    const bool has_groups = strchr(label, GROUP_OPENS) != NULL;
    Text text = {0};
    if (has_groups && latex)
        add_latex(&text, label);
    else if (has_groups)
        add_in_markup(&text, label, &typed);
    window->failed |= text.failed;
    table_put_text(window, text.bytes ? text.bytes : latex ? "" : label);
    text_free(&text);
}

static void put_row(mss_table *window, const char *part, const char *name, const char *label,
                    const Axis *extent) {
    table_put_text(window, part);
    table_put_text(window, name);
    put_label(window, label, false);
    table_put_number(window, extent->from);
    table_put_number(window, extent->to);
    table_put_text(window, extent->logarithmic ? "log" : "linear");
    put_label(window, label, true);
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
    table_add_headings(result, "part name label from to scale latex");
    if (table->region && table->region->given)
        put_region(result, table->region);
    return table_hand_over(MSS_OK, result, window, error);
}
