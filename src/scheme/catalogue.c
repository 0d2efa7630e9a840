/* The built-in schemes. To add one, add an entry to CATALOGUE: lookup, help and tests follow. */
#include "scheme/catalogue.h"

#include "scheme/families.h"

#include <string.h>

#include <stddef.h>

#define TABLE(...) ((const char *const[]){__VA_ARGS__})
#define O NULL

/* The iterated integrals I11 / sqrt(h) and I111 / h. */
#define I11 "(dW^2-h)/(2*sqrt(h))"
#define I111 "(dW^3-3*h*dW)/(6*h)"

/* Rößler (2010), and Rackauckas and Nie (2020). */
static const Sri SRIW1 = {
    .a = {{"3/4", "0", "0", "0", "0", "0"}, {"1/4", "1", "0", "0", "0", "1/4"}},
    .b = {{"3/2", "0", "0", "0", "0", "0"}, {"1/2", "-1", "0", "-5", "3", "1/2"}},
    .alpha = {"1/3", "2/3", "0", "0"},
    .beta = {{"-1", "4/3", "2/3", "0"},
             {"-1", "4/3", "-1/3", "0"},
             {"2", "-4/3", "-2/3", "0"},
             {"-2", "5/3", "-2/3", "1"}},
};

static const Sri SRIW2 = {
    .a = {{"1", "1/4", "1/4", "0", "0", "0"}, {"1/4", "1", "0", "0", "0", "1/4"}},
    .b = {{"0", "1", "1/2", "0", "0", "0"}, {"-1/2", "1", "0", "2", "-1", "1/2"}},
    .alpha = {"1/6", "1/6", "2/3", "0"},
    .beta = {{"-1", "4/3", "2/3", "0"},
             {"1", "-4/3", "1/3", "0"},
             {"2", "-4/3", "-2/3", "0"},
             {"-2", "5/3", "-2/3", "1"}},
};

static const Sri SOSRI = {
    .a = {{"-0.04199224421316468", "2.842612915017106", "-2.0527723684000727", "4.338237071435815",
           "-2.8895936137439793", "2.3017575594644466"},
          {"0.26204282091330466", "0.20903646383505375", "-0.1502377115150361",
           "0.05836595312746999", "0.6149440396332373", "0.08535117634046772"}},
    .b = {{"-0.21641093549612528", "1.5336352863679572", "0.26066223492647056",
           "-1.0536037558179159", "1.7015284721089472", "-0.20725685784180017"},
          {"-0.5119011827621657", "2.67767339866713", "-4.9395031322250995", "0.15580956238299215",
           "3.2361551006624674", "-1.4223118283355949"}},
    .alpha = {"1.140099274172029", "-0.6401334255743456", "0.4736296532772559",
              "0.026404498125060714"},
    .beta =
        {{"-1.8453464565104432", "2.688764531100726", "-0.2523866501071323", "0.40896857551684956"},
         {"0.4969658141589478", "-0.5771202869753592", "-0.12919702470322217",
          "0.2093514975196336"},
         {"2.8453464565104425", "-2.688764531100725", "0.2523866501071322", "-0.40896857551684945"},
         {"0.11522663875443433", "-0.57877086147738", "0.2857851028163886", "0.17775911990655704"}},
};

static const Sri SOSRI2 = {
    .a = {{"0.13804532298278663", "0.5818361298250374", "0.4181638701749618", "0.4670018408674211",
           "0.8046204792187386", "-0.27162232008616016"},
          {"0.45605532163856893", "0.7555807846451692", "0.24441921535482677", "0.6981181143266059",
           "0.3453277086024727", "-0.04344582292908241"}},
    .b = {{"0.08852381537667678", "1.0317752458971061", "0.4563552922077882", "1.73078280444124",
           "-0.46089678470929774", "-0.9637509618944188"},
          {"0.6753186815412179", "-0.07452812525785148", "-0.49783736486149366",
           "-0.5591906709928903", "0.022696571806569924", "-0.8984927888368557"}},
    .alpha = {"-0.15036858140642623", "0.7545275856696072", "0.686995463807979",
              "-0.2911544680711602"},
    .beta = {{"-0.45315689727309133", "0.8330937231303951", "0.3792843195533544",
              "0.24077885458934192"},
             {"-0.4994383733810986", "0.9181786186154077", "-0.25613778661003145",
              "-0.16260245862427797"},
             {"1.4531568972730915", "-0.8330937231303933", "-0.3792843195533583",
              "-0.24077885458934023"},
             {"-0.4976090683622265", "0.9148155835648892", "-1.4102107084476505",
              "0.9930041932449877"}},
};

/* clang-format off */
static const Tableau CATALOGUE[] = {
    {.name = "em", .title = "Euler–Maruyama",
     .any_noises = true, .strong_order = 0.5, .weak_order = 1, .stages = 1,
     .entries = {TABLE(O, "h"), TABLE(O, "dW")}},

    /* Kloeden and Platen, 11.1.3. */
    {.name = "platen", .title = "Platen",
     .strong_order = 1, .weak_order = 1, .stages = 2,
     .entries = {TABLE(O,   O,
                       "h", O,
                       "h", O),
                 TABLE(O,           O,
                       "sqrt(h)",   O,
                       "dW - " I11, I11)}},

    /* Kloeden and Platen, 12.3.1. */
    {.name = "implicit-platen", .title = "Implicit Platen",
     .strong_order = 1, .weak_order = 1, .stages = 3,
     .entries = {TABLE(O,   O, O,
                       "h", O, O,
                       O,   O, "h",
                       O,   O, "h"),
                 TABLE(O,           O,   O,
                       "sqrt(h)",   O,   O,
                       "dW - " I11, I11, O,
                       "dW - " I11, I11, O)}},

    {.name = "midpoint", .title = "Midpoint", .calculus = STRATONOVICH,
     .any_noises = true, .strong_order = 1, .weak_order = 1, .stages = 1,
     .entries = {TABLE("h/2", "h"), TABLE("dW/2", "dW")}},

    /* Kloeden and Platen, 11.2.1. */
    {.name = "platen15", .title = "Platen 1.5",
     .strong_order = 1.5, .weak_order = 2, .stages = 5,
     .entries = {TABLE(O,   O, O, O, O,
                       "h", O, O, O, O,
                       "h", O, O, O, O,
                       "h", O, O, O, O,
                       "h", O, O, O, O,
                       "h/2", "h/4 + dZ/(2*sqrt(h))", "h/4 - dZ/(2*sqrt(h))", O, O),
                 TABLE(O,          O,          O, O, O,
                       "sqrt(h)",  O,          O, O, O,
                       "-sqrt(h)", O,          O, O, O,
                       "sqrt(h)",  "sqrt(h)",  O, O, O,
                       "sqrt(h)",  "-sqrt(h)", O, O, O,
                       "dZ/h",
                       "(dW - dZ/h)/2 + " I11 "/2 - " I111 "/2",
                       "(dW - dZ/h)/2 - " I11 "/2 + " I111 "/2",
                       I111 "/2",
                       "-" I111 "/2")}},

    /* Kloeden and Platen, 15.1.1. */
    {.name = "platen2", .title = "Platen 2.0",
     .strong_order = 1, .weak_order = 2, .stages = 4,
     .entries = {TABLE(O,     O,     O, O,
                       "h",   O,     O, O,
                       "h",   O,     O, O,
                       "h",   O,     O, O,
                       "h/2", "h/2", O, O),
                 TABLE(O,          O, O,                  O,
                       "dW",       O, O,                  O,
                       "sqrt(h)",  O, O,                  O,
                       "-sqrt(h)", O, O,                  O,
                       "dW/2",     O, "dW/4 + " I11 "/2", "dW/4 - " I11 "/2")}},

    {.name = "theta-maruyama", .title = "θ-Maruyama", .options = {{"theta", "1"}},
     .any_noises = true, .strong_order = 0.5, .weak_order = 1, .stages = 2,
     .entries = {TABLE(O,             O,
                       "(1-theta)*h", "theta*h",
                       "(1-theta)*h", "theta*h"),
                 TABLE(O,    O,
                       "dW", O,
                       "dW", O)}},

    {.name = "theta-milstein", .title = "θ-Milstein", .options = {{"theta", "1"}},
     .strong_order = 1, .weak_order = 1, .stages = 3,
     .entries = {TABLE(O,             O, O,
                       O,             O, O,
                       "(1-theta)*h", O, "theta*h",
                       "(1-theta)*h", O, "theta*h"),
                 TABLE(O,           O,   O,
                       "sqrt(h)",   O,   O,
                       "dW - " I11, I11, O,
                       "dW - " I11, I11, O)}},

    {.name = "split-step", .title = "Split-step",
     .any_noises = true, .strong_order = 0.5, .weak_order = 1, .stages = 1,
     .entries = {TABLE("h", "h"), TABLE(O, "dW")}},

    {.name = "heun", .title = "Heun", .calculus = STRATONOVICH,
     .any_noises = true, .strong_order = 1, .weak_order = 1, .stages = 2,
     .entries = {TABLE(O,     O,
                       "h",   O,
                       "h/2", "h/2"),
                 TABLE(O,      O,
                       "dW",   O,
                       "dW/2", "dW/2")}},

    /* Their stages have terms in sqrt(h), which leave an error of order 1.5 in second moments. */
    {.name = "sriw1", .title = "SRIW1",
     .strong_order = 1.5, .weak_order = 1.5, .expand = sri_expand, .data = &SRIW1},
    {.name = "sriw2", .title = "SRIW2",
     .strong_order = 1.5, .weak_order = 1.5, .expand = sri_expand, .data = &SRIW2},
    {.name = "sosri", .title = "SOSRI",
     .strong_order = 1.5, .weak_order = 1.5, .expand = sri_expand, .data = &SOSRI},
    {.name = "sosri2", .title = "SOSRI2",
     .strong_order = 1.5, .weak_order = 1.5, .expand = sri_expand, .data = &SOSRI2},

    /* Abdulle, Almuslimani and Vilmart (2018). */
    {.name = "sk-rock", .title = "SK-ROCK", .options = {{"stages", "5"}, {"damping", "0.05"}},
     .any_noises = true, .strong_order = 0.5, .weak_order = 1, .build = sk_rock_build},
};
/* clang-format on */

const Tableau *catalogue_entry(size_t index) {
    return index < COUNT(CATALOGUE) ? &CATALOGUE[index] : NULL;
}

const Tableau *catalogue_find(const char *name) {
    for (size_t k = 0; k < COUNT(CATALOGUE); k++)
        if (strcmp(CATALOGUE[k].name, name) == 0)
            return &CATALOGUE[k];
    return NULL;
}
