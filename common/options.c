#include "common/options.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static void complain(const char *program, const char *format, va_list arguments)
{
    fprintf(stderr, "%s: ", program);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
}

int usage_error(const char *program, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    complain(program, format, arguments);
    va_end(arguments);
    fprintf(stderr, "Try '%s --help'.\n", program);
    return EXIT_USAGE;
}

int failure(const char *program, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    complain(program, format, arguments);
    va_end(arguments);
    return EXIT_FAILURE;
}

void print_remark(const char *program, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    complain(program, format, arguments);
    va_end(arguments);
}

static void print_options(const option_t *option)
{
    for (; option && option->name; option++) {
        char form[64];
        snprintf(form, sizeof form, "--%s %s", option->name,
                 option->value_name ? option->value_name : "");
        printf("  %-26s %s\n", form, option->help);
    }
}

static int print_help(const usage_t *usage)
{
    const char *operands = usage->operands ? usage->operands : "";
    printf("Usage: %s %s%s[OPTION]...\n\n%s\nOptions:\n", usage->program, operands,
           *operands ? " " : "", usage->help);
    print_options(usage->options);
    print_options(usage->more_options);
    print_options((const option_t[]){{"help", NULL, "show this text"}, {0}});
    return EXIT_SUCCESS;
}

static const option_t *find_in(const option_t *option, const char *name, size_t length)
{
    for (; option && option->name; option++) {
        if (strlen(option->name) == length && memcmp(option->name, name, length) == 0) {
            return option;
        }
    }
    return NULL;
}

const option_t *option_named(const usage_t *usage, const char *name, size_t length)
{
    const option_t *option = find_in(usage->options, name, length);
    return option ? option : find_in(usage->more_options, name, length);
}

static bool set_flag(const option_t *option, const char *value)
{
    *option->flag = strcasecmp(value, "yes") == 0 || strcasecmp(value, "true") == 0;
    return *option->flag || strcasecmp(value, "no") == 0 || strcasecmp(value, "false") == 0;
}

static bool set_number(const option_t *option, const char *value)
{
    char *end = NULL;
    double number = 0;
    errno = 0;
    if (option->integer) {
        /* Not base 0: a chip printed as 010 is ten, not eight. */
        bool hex = value[0] == '0' && (value[1] == 'x' || value[1] == 'X');
        *option->integer = strtoll(value, &end, hex ? 16 : 10);
        number = (double)*option->integer;
    } else {
        number = *option->number = strtod(value, &end);
    }
    return errno == 0 && end != value && !*end && number >= option->min && number <= option->max;
}

bool option_set(const option_t *option, const char *value, char *expected, size_t size)
{
    if (option->text) {
        *option->text = value;
        return true;
    }
    if (option->texts) {
        snprintf(expected, size, "one of at most %d values", OPTION_MAX_TEXTS);
        if (option->texts->count == OPTION_MAX_TEXTS) {
            return false;
        }
        option->texts->items[option->texts->count++] = value;
        return true;
    }
    if (option->flag) {
        snprintf(expected, size, "yes or no");
        return set_flag(option, value);
    }
    snprintf(expected, size, "a %snumber from %.15g to %.15g", option->integer ? "whole " : "",
             option->min, option->max);
    return set_number(option, value);
}

/* Takes the option at argv[*index], and moves on to its value if that stands apart. */
static int take_option(const usage_t *usage, int argc, char **argv, int *index)
{
    const char *word = argv[*index];
    if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
        return print_help(usage);
    }
    if (strcmp(word, "--version") == 0) {
        printf("%s %s\n", usage->program, IRRELAY_VERSION);
        return EXIT_SUCCESS;
    }
    size_t length = strcspn(word, "=");
    const option_t *option = word[1] == '-' ? option_named(usage, word + 2, length - 2) : NULL;
    if (!option) {
        return usage_error(usage->program, "unknown option %.*s", (int)length, word);
    }
    const char *value = "yes";
    if (word[length] == '=') {
        value = word + length + 1;
    } else if (!option->flag) {
        if (++*index == argc) {
            return usage_error(usage->program, "%s needs %s", word, option->value_name);
        }
        value = argv[*index];
    }
    char expected[80];
    if (!option_set(option, value, expected, sizeof expected)) {
        return usage_error(usage->program, "--%s takes %s, not '%s'", option->name, expected,
                           value);
    }
    return OPTIONS_GO_ON;
}

int options_parse(const usage_t *usage, int argc, char **argv, const char **operands)
{
    int count = 0;
    bool options_ended = false;
    for (int i = 1; i < argc; i++) {
        if (options_ended || argv[i][0] != '-' || !argv[i][1]) {
            if (count == usage->max_operands) {
                return usage_error(usage->program, "unexpected argument '%s'", argv[i]);
            }
            operands[count++] = argv[i];
        } else if (strcmp(argv[i], "--") == 0) {
            options_ended = true;
        } else {
            int status = take_option(usage, argc, argv, &i);
            if (status != OPTIONS_GO_ON) {
                return status;
            }
        }
    }
    if (count < usage->min_operands) {
        return usage_error(usage->program, "expected %s", usage->operands);
    }
    return OPTIONS_GO_ON;
}

int options_answer_help(int argc, char **argv, void (*print_list)(FILE *out))
{
    if (argc < 2) {
        print_list(stderr);
        return EXIT_USAGE;
    }
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0) {
        print_list(stdout);
        return EXIT_SUCCESS;
    }
    return OPTIONS_GO_ON;
}
