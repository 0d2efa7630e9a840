#include "report/timeline.h"

#include "base/text.h"
#include <math.h>

double time_at(const Timeline *timeline, size_t index) {
    const double time = timeline->h * (double)(timeline->every * index);
    char digits[32];
    double rounded = 0;
    format_into(digits, sizeof digits, "%.15g", time);
    number_scan(digits, &rounded);
    return fabs(rounded - time) <= 3e-16 * time ? rounded : time;
}

size_t drawn_components(size_t dimension, size_t components[4]) {
    const size_t count = dimension <= 4 ? dimension : 3;
    for (size_t k = 0; k < count; k++)
        components[k] = dimension <= 4 ? k : k * (dimension - 1) / 2;
    return count;
}

const char *subscript(Figure *figure, size_t number) {
    return figure_text(figure, "%s\xe2\x82%c", number >= 10 ? subscript(figure, number / 10) : "",
                       (int)(0x80 + number % 10));
}
