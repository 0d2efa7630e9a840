/* Users' text in HTML, where it can only ever be text. */
#ifndef MSS_REPORT_HTML_H
#define MSS_REPORT_HTML_H

#include "base/text.h"

/* For an element or a quoted attribute. What is not UTF-8, or cannot be shown, becomes U+FFFD. */
void add_html(Text *out, const char *text);
void add_html_bytes(Text *out, const char *text, size_t length);

/* The text within the tag, such as "li". */
void add_element(Text *out, const char *tag, const char *text);

/* A title, with its mathematics or as bare text. */
void add_html_label(Text *out, const char *label, bool bare);

/* An image of its own, so that nothing in it can run, load or reach the page. */
void add_svg_image(Text *out, const Text *svg, const char *description);

#endif
