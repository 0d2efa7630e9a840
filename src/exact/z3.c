#include "exact/z3.h"

#include "base/program.h"

#include <math.h>
#include <string.h>

static const char *const NAMES[COORDINATES] = {"x", "y", "xi", "yi"};

/* From an entry of the model, such as "x () Real (- 1.4142?))"; 0 if there is none. */
static bool read_value(const char *output, const char *name, const char *ending, fmpq_t value) {
    char start[32];
    format_into(start, sizeof start, " %s%s () Real", name, ending);
    const char *found = strstr(output, start), *at = found ? found + strlen(start) : "";
    const size_t lead = strspn(at, "\n (-");
    const slong sign = memchr(at, '-', lead) ? -1 : 1;
    bool after_point = false;
    fl.fmpq_zero(value);
    for (at += lead; is_digit(*at) || *at == '.'; at++) {
        after_point |= *at == '.';
        if (*at == '.')
            continue;
        fl.fmpz_mul_si(fmpq_numref(value), fmpq_numref(value), 10);
        fl.fmpz_add_si(fmpq_numref(value), fmpq_numref(value), sign * (*at - '0'));
        fl.fmpz_mul_si(fmpq_denref(value), fmpq_denref(value), after_point ? 10 : 1);
    }
    return found != NULL;
}

static void read_coordinate(const char *output, const char *name, fmpq_t value) {
    enum { BITS = 4 * POINT_DIGITS };
    if (!read_value(output, name, "", value) && read_value(output, name, "^2", value)) {
        fl.fmpz_mul(fmpq_numref(value), fmpq_numref(value), fmpq_denref(value));
        fl.fmpz_mul_2exp(fmpq_numref(value), fmpq_numref(value), 2 * (ulong)BITS);
        fl.fmpz_abs(fmpq_numref(value), fmpq_numref(value));
        fl.fmpz_sqrt(fmpq_numref(value), fmpq_numref(value));
        fl.fmpz_mul_2exp(fmpq_denref(value), fmpq_denref(value), BITS);
    }
    fl.fmpq_canonicalise(value);
}

mss_status ask_z3(const Text *question, double seconds, Answer *answer, fmpq *point,
                  mss_error *error) {
    char limit[32];
    format_into(limit, sizeof limit, "-T:%.0f",
                fmin(ceil(seconds) + 1, 1e6)); /* should we be killed */
    Text input = {0};
    text_add(&input,
             "(set-option :produce-models true)\n(set-option :pp.decimal true)\n"
             "(set-option :pp.decimal_precision %d)\n%s(get-model)\n",
             POINT_DIGITS, question->failed ? "" : question->bytes);
    input.failed |= question->failed;
    Invocation z3 = {.arguments = (const char *const[]){"z3", limit, "question.smt2", NULL},
                     .input_name = "question.smt2",
                     .input = input,
                     .seconds = seconds};
    const mss_status status = program_run(&z3, error);
    const char *output = z3.output.bytes ? z3.output.bytes : "";
    *answer = z3.missing                       ? NO_Z3
              : starts_with(output, "unsat\n") ? NO_SUCH_POINT
              : starts_with(output, "sat\n")   ? SOME_POINT
                                               : NO_ANSWER;
    for (size_t k = 0; k < COORDINATES; k++)
        read_coordinate(output, NAMES[k], point + k);
    invocation_free(&z3);
    return status;
}
