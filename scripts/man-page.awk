# Turns help into roff. A line "@overview", "@command NAME" or "@methods" opens each help text.
# A group of options that several commands share is printed once.

function escaped(text) {
    gsub(/\\/, "\\\\e", text)
    gsub(/-/, "\\-", text)
    gsub(/'/, "\\(aq", text)
    gsub(/\^/, "\\(ha", text)
    return "\\&" text
}

function add(roff) {
    body = body roff "\n"
}

function end_group() {
    if (is_example) {
        add(".fi\n.RE")
    }
    if (heading != "" && body in first_command) {
        print ".PP\n.I " heading ":\nas for\n.BR " first_command[body] " ."
    } else if (heading != "") {
        first_command[body] = command
        printf ".PP\n.I %s:\n%s", heading, body
    } else {
        printf "%s", body
    }
    heading = body = ""
    is_example = 0
}

BEGIN {
    print ".TH CAIRN 1 \"\" \"" version "\"\n.nh\n.ad l"
    print ".SH NAME\ncairn \\- multigrid research toolkit"
    print ".SH SYNOPSIS\n.B cairn\n.I COMMAND\n.RI [ OPTIONS ]"
}

/^@/ {
    end_group()
    part = $1
    command = $2
    print ".SH " (part == "@overview" ? "DESCRIPTION" : toupper(substr($0, 2)))
    next
}

/^$/ { end_group(); next }

part == "@overview" && /^Usage:/ { next }

part == "@methods" && /^[a-z]/ {
    colon = index($0, ":")
    add(".SS " escaped(substr($0, 1, colon - 1)) "\n" escaped(substr($0, colon + 2)))
    next
}

/^[A-Z].*:$/ {
    heading = escaped(substr($0, 1, length($0) - 1))
    is_example = /^(Examples|Try):/
    if (is_example) {
        add(".RS\n.nf")
    }
    next
}

is_example { sub(/^  /, ""); add(escaped($0)); next }

# An entry: a term, and after two spaces or on the next lines its meaning.
/^  [^ ]/ {
    term = substr($0, 3)
    gap = index(term, "  ")
    add(".TP\n\\fB" escaped(gap ? substr(term, 1, gap - 1) : term) "\\fR")
    if (!gap) {
        next
    }
    $0 = substr(term, gap)
}

/^[^ ]/ { add(".PP") }

{ sub(/^ +/, ""); add(escaped($0)) }

END {
    end_group()
    print ".SH FILES\nUnder the prefix that Cairn is installed in:"
    print ".TP\n.I share/cairn\nexample meshes, studies and the published tables"
    print ".TP\n.I share/doc/cairn\nthe manual, and examples of the C API"
}
