/* The `region` of a study. */
#include "study/markup.h"
#include "study/reader.h"
#include "study/rows.h"

#include <string.h>

static mss_status find_varied(const Reader *r, const Value *name, size_t *parameter) {
    TRY(find_parameter(r, name, parameter));
    return check_may_vary(r, name, *parameter);
}

static mss_status read_axis(Reader *r, const Value *region, const char *key, Axis *axis) {
    const Value *value = NULL, *name = NULL, *range = NULL;
    TRY(require_key(region, "'region'", key, &value, r->error));
    TRY(check_keys(value, "an axis", KEYS("parameter", "range", "label", "scale"), r->error));
    TRY(require_key(value, "an axis", "parameter", &name, r->error));
    TRY(require_key(value, "an axis", "range", &range, r->error));
    TRY(find_varied(r, name, &axis->parameter));
    TRY(read_range(r, range, &axis->from, &axis->to));
    size_t scale = 0;
    if (value_get(value, "scale"))
        TRY(read_choice(value_get(value, "scale"), "scale", KEYS("linear", "log"), &scale,
                        r->error));
    axis->name = name->text;
    axis->logarithmic = scale == 1;
    if (axis->logarithmic && axis->from <= 0)
        return BAD_VALUE(r->error, range, "a range on a log scale must be positive");
    if (axis->parameter == STEP_PARAMETER && axis->from < 0)
        return BAD_VALUE(r->error, range,
                         "the step cannot be negative; start its range at 0 or above");
    return read_label(r->arena, value_get(value, "label"), "a label", &axis->label, r->error);
}

static mss_status read_setting(Reader *r, size_t parameter, const Value *value, Setting *setting) {
    setting->parameter = parameter;
    return parameter == STEP_PARAMETER
               ? read_positive(r, value, "the step", &setting->value)
               : read_real(r, value, "a panel's or a mark's value", &setting->value);
}

static mss_status read_panels(Reader *r, const Value *panels, Region *region) {
    const bool labelled = panels->count == 4 && value_get(panels, "label");
    if (panels->kind != MAPPING || panels->count != (labelled ? 4 : 2))
        return BAD_VALUE(
            r->error, panels,
            "'panels' maps one parameter to its values, as in {b: [0, 1]}, and may have a 'label'");
    const size_t at = labelled && strcmp(panels->items[0]->text, "label") == 0 ? 2 : 0;
    size_t parameter = 0;
    TRY(find_varied(r, panels->items[at], &parameter));
    if (parameter == region->window.x.parameter || parameter == region->window.y.parameter)
        return BAD_VALUE(r->error, panels,
                         "'%s' is an axis already; choose another parameter for the panels",
                         panels->items[at]->text);
    /* Setting that parameter picks one panel. */
    const Parameter *varied = &r->problem->parameters[parameter];
    Cells values;
    TRY(read_vector(r->arena, varied->is_set ? varied->definition : panels->items[at + 1], 0,
                    &values, r->error));
    if (values.count > MAX_PANELS)
        return BAD_VALUE(r->error, panels, "there are %zu panels, past the limit of %d",
                         values.count, MAX_PANELS);
    region->has_panels = true;
    region->panel_name = panels->items[at]->text;
    region->panel_count = values.count;
    region->panels = NEW(r->arena, Panel, values.count);
    if (!region->panels)
        return NO_MEMORY(r->error);
    for (size_t k = 0; k < values.count; k++) {
        region->panels[k].text = values.cells[k].text;
        TRY(read_setting(r, parameter, &values.cells[k], &region->panels[k].setting));
    }
    return read_label(r->arena, labelled ? value_get(panels, "label") : NULL, "a label",
                      &region->panel_label, r->error);
}

static mss_status read_mark(Reader *r, const Value *mark, Place *place) {
    if (mark->kind != MAPPING)
        return BAD_VALUE(r->error, mark, "a mark maps parameters to values, as in {lambda: -2}");
    Setting *settings = NEW(r->arena, Setting, mark->count / 2);
    if (!settings)
        return NO_MEMORY(r->error);
    for (size_t k = 0; k < mark->count; k += 2) {
        size_t parameter = 0;
        TRY(find_varied(r, mark->items[k], &parameter));
        TRY(read_setting(r, parameter, mark->items[k + 1], &settings[k / 2]));
    }
    *place = (Place){.settings = settings, .setting_count = mark->count / 2};
    return MSS_OK;
}

mss_status read_region(Reader *r, const Value *value) {
    Region *region = &r->problem->region;
    const Value *marks = value_get(value, "marks");
    TRY(check_keys(value, "'region'", KEYS("x", "y", "panels", "marks"), r->error));
    *region = (Region){.given = true,
                       .panel_count = 1,
                       .mark_count = item_count(marks),
                       .marks = NEW(r->arena, Place, MAX_MARKS)};
    if (!region->marks)
        return NO_MEMORY(r->error);
    TRY(read_axis(r, value, "x", &region->window.x));
    TRY(read_axis(r, value, "y", &region->window.y));
    if (region->window.x.parameter == region->window.y.parameter)
        return BAD_VALUE(r->error, value_get(value, "y"),
                         "both axes are '%s'; choose two parameters", region->window.x.name);
    if (value_get(value, "panels"))
        TRY(read_panels(r, value_get(value, "panels"), region));
    if (region->mark_count > MAX_MARKS)
        return BAD_VALUE(r->error, marks, "there are %zu marks, past the limit of %d",
                         region->mark_count, MAX_MARKS);
    for (size_t k = 0; k < region->mark_count; k++)
        TRY(read_mark(r, item_at(marks, k), &region->marks[k]));
    return MSS_OK;
}

Place panel_place(const Region *region, size_t panel) {
    return (Place){.settings = region->has_panels ? &region->panels[panel].setting : NULL,
                   .setting_count = region->has_panels,
                   .axis_count = 2,
                   .axes = {region->window.x.parameter, region->window.y.parameter}};
}

Place point_place(const Region *region, size_t panel, Point point, Setting settings[3]) {
    settings[0] = (Setting){region->window.x.parameter, axis_value(&region->window.x, point.u, 1)};
    settings[1] = (Setting){region->window.y.parameter, axis_value(&region->window.y, point.v, 1)};
    if (region->has_panels)
        settings[2] = region->panels[panel].setting;
    return (Place){.settings = settings, .setting_count = region->has_panels ? 3 : 2};
}
