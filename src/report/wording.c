#include "report/wording.h"

#include "base/text.h"

Wording wording_of(MomentOrder moment) {
    if (!moment.other)
        return (Wording){"mean square",        "second moment",        "second moments",
                         "mean-square stable", "mean-square unstable", "mean-square stability"};
    if (moment.power == 0)
        return (Wording){"almost sure",          "growth factor",          "paths",
                         "almost surely stable", "almost surely unstable", "almost-sure stability"};
    Wording w;
    format_into(w.label, sizeof w.label, "moment %.12g", moment.power);
    format_into(w.moment, sizeof w.moment, "moment of order %.12g", moment.power);
    format_into(w.subjects, sizeof w.subjects, "moments of order %.12g", moment.power);
    format_into(w.stable, sizeof w.stable, "stable in %s", w.label);
    format_into(w.unstable, sizeof w.unstable, "unstable in %s", w.label);
    format_into(w.stability, sizeof w.stability, "stability in %s", w.label);
    return w;
}

SchemeWords scheme_in_words(const Scheme *scheme) {
    SchemeWords words;
    format_into(words.text, sizeof words.text, scheme->moment.other ? "%s (moment %.12g)" : "%s",
                scheme->name, scheme->moment.power);
    return words;
}
