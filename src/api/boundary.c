#include "api/region.h"
#include "report/wording.h"

static void put_curves(JobContext *job, size_t index, const Contour *contour) {
    const Region *region = &job->problem.region;
    const Scheme *scheme = &job->problem.schemes.schemes[index / region->panel_count];
    const bool several = job->options.moment_count > 1;
    for (size_t k = 0; k < contour->count; k++) {
        const Curve *curve = &contour->curves[k];
        for (const Point *p = curve->vertices; p < curve->vertices + curve->count; p++) {
            table_put_text(job->table, scheme->name);
            if (several)
                table_put_number(job->table, moment_power(scheme->moment));
            if (region->has_panels)
                table_put_number(job->table,
                                 region->panels[index % region->panel_count].setting.value);
            table_put_number(job->table, (double)(k + 1));
            table_put_number(job->table, axis_value(&region->window.x, p->u, 1));
            table_put_number(job->table, axis_value(&region->window.y, p->v, 1));
        }
    }
    if (contour->count == 0)
        table_note(job->table, MSS_FINDING, "%s is %s%s throughout %s%s%s%s.", scheme->name,
                   contour->edge_inside ? "" : "not ",
                   several || scheme->moment.other ? wording_of(scheme->moment).stable : "stable",
                   region->has_panels ? "the panel " : "the window",
                   region->has_panels ? region->panel_name : "", region->has_panels ? " = " : "",
                   region->has_panels ? region->panels[index % region->panel_count].text : "");
}

static mss_status run_boundary(JobContext *job) {
    const Region *region = &job->problem.region;
    RegionResult result;
    TRY(region_find(job, &job->farm, &result));
    table_add_headings(job->table, "scheme");
    if (job->options.moment_count > 1)
        table_add_headings(job->table, "moment");
    if (region->has_panels)
        table_add_headings(job->table, region->panel_name);
    table_add_headings(job->table, "curve");
    table_add_column(job->table,
                     (Column){.heading = region->window.x.name, .yields_heading = true});
    table_add_column(job->table,
                     (Column){.heading = region->window.y.name, .yields_heading = true});
    for (size_t k = 0; k < job->problem.schemes.count * region->panel_count; k++)
        put_curves(job, k, &result.boundaries[k].contour);
    return job_set_figure(job, region_draw, &result, sizeof result);
}

mss_status mss_boundary(const mss_study *study, const mss_options *options, mss_table **table,
                        mss_error *error) {
    return job_run_for_moments(run_boundary, SEVERAL_MOMENTS, study, options, table, error);
}
