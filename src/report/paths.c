#include "report/paths.h"

#include "report/timeline.h"

enum { DRAWN_PATHS = 10 }; /* more cannot be told apart */

const char *state_label(Figure *figure, const States *states, size_t state) {
    return states->names ? states->names[state]
                         : figure_text(figure, "Y%s", subscript(figure, state + 1));
}

mss_status draw_paths(const void *subject, Figure *figure, mss_error *error) {
    (void)error;
    const PathsResult *result = subject;
    const SchemeList *list = &result->problem->schemes;
    size_t components[4];
    const size_t count = drawn_components(result->table->column_count - FIRST_STATE, components);
    figure->title = result->problem->title;
    for (size_t i = 0; i < count; i++) {
        const bool complex_state = result->table->columns[FIRST_STATE].kind == COMPLEX_NUMBERS;
        Plot *plot = figure_add_plot(
            figure, NULL, (Scale){.label = "t"},
            (Scale){.label =
                        figure_text(figure, "%s%s", complex_state ? "Re " : "",
                                    state_label(figure, &result->problem->states, components[i]))});
        for (size_t k = 0; k < list->count; k++) {
            const size_t style = scheme_style(list, k);
            if (style == 0)
                continue;
            Series *series = plot_add_series(figure, plot, THIN_LINE, style, list->schemes[k].name);
            for (size_t path = 0; path < smaller(result->paths, DRAWN_PATHS); path++) {
                const size_t first = ((style - 1) * result->paths + path) * result->times;
                for (size_t row = first; row < first + result->times;
                     row += divide_up(result->times, MOST_VERTICES))
                    series_add(
                        figure, series, mss_table_number(result->table, row, FIRST_STATE - 1),
                        mss_table_number(result->table, row, FIRST_STATE + components[i]), 0, 0);
                series_add_gap(figure, series);
            }
            figure_add_legend(figure, THIN_LINE, style, list->schemes[k].title);
        }
    }
    return MSS_OK;
}
