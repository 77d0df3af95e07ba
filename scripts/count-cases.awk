# Counts the GoogleTest cases in meson's testlog.txt. Fails if any failed or none passed.

# A program that crashed, leaked or timed out has no failed case to show for it.
function end_program() {
    failed += (program_failed && !failed_here) ? 1 : failed_here
    program_failed = failed_here = 0
}

/^=+ [0-9]+\/[0-9]+ =+$/          { end_program() }
/^result: /                       { program_failed = $0 !~ /exit status 0$/ }
/\[       OK \] .* \([0-9]+ ms\)$/ { passed++ }
/\[  FAILED  \] .* \([0-9]+ ms\)$/ { failed_here++ }
/\[  SKIPPED \] .* \([0-9]+ ms\)$/ { skipped++ }

END {
    end_program()
    printf "%d passed, %d failed%s\n", passed, failed, skipped ? ", " skipped " skipped" : ""
    exit failed || !passed
}
