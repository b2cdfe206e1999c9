# Turns a --help text into a manual page. The variables are page, summary and version.

function escaped(text) {
    gsub(/\\/, "\\e", text)
    gsub(/-/, "\\-", text)
    gsub(/'/, "\\(aq", text)
    return "\\&" text
}

function begin_block(kind) {
    if (kind == block)
        return
    if (block == "example")
        print ".EE\n.RE"
    if (kind == "text" || kind == "example") {
        if (!has_description)
            print ".SH DESCRIPTION"
        else if (in_list)
            print ".SH NOTES"
        else
            print ".PP"
        has_description = 1
        in_list = 0
    }
    if (kind == "example")
        print ".RS 4\n.EX"
    block = kind
}

function item(head, text) {
    print ".TP\n.B " escaped(head) "\n" escaped(text)
}

BEGIN {
    printf ".TH %s 1 \"\" \"irrelay %s\" \"irrelay\"\n", toupper(page), version
    printf ".SH NAME\n%s \\- %s\n", page, summary
}

sub(/^Usage: /, "") {
    print ".SH SYNOPSIS\n" escaped($0)
    next
}

/^$/ {
    begin_block("")
    next
}

/^(Options|Commands):$/ {
    begin_block("list")
    in_list = 1
    print ".SH " toupper(substr($0, 1, length($0) - 1))
    next
}

# An option's help begins in a fixed column, or after its form if that is longer.
block == "list" && match($0, /^  --[^ ]+( [^ ]+)?/) {
    head = substr($0, 3, RLENGTH - 2)
    text = substr($0, RLENGTH + 1)
    sub(/^ +/, "", text)
    item(head, text)
    next
}

block == "list" {
    head = $1
    sub(/^ *[^ ]+ +/, "")
    item(page "-" head "(1)", $0)
    next
}

{
    begin_block(sub(/^  /, "") ? "example" : "text")
    print escaped($0)
}

END {
    begin_block("")
    print ".SH EXIT STATUS\n0 for success, 1 for failure and 2 for wrong usage."
    print ".SH SEE ALSO\n.BR irrelay (1),\n.BR irrelayd (1),\n.BR irrelay\\-play (1)"
}
