#compdef signalbox
# Made from cli/usage/usage.cpp by the build target usage-files.

if ((CURRENT == 2)); then
    local -a subcommands=(
        'run:Run a program under the layer'
        'explain:Say what a message means, its usual cause and its mend'
        'inspect:Show what a running program is waiting for'
        'report:Turn a hang report, a trace or JSON logs into one HTML page'
        'doctor:Check the loader, the layer, the devices and the settings'
    )
    _describe subcommand subcommands
    return
fi

shift words
((CURRENT--))
case $words[1] in
    run)
        _arguments -S '--help[Show the options]' \
            '--emulation[Emulate timelines\: auto (where the driver has none), force or off]:MODE:(auto force off)' \
            '--stall-ms[Report a stall after this long (default 5000; 0 for never)]:MS: ' \
            '--on-stall[After a stall\: report (default), abort or device_lost]:ACTION:(report abort device_lost)' \
            '--report[Save each hang'\''s wait graph in this folder]:DIR:_files -/' \
            '--trace[Write a trace for signalbox report or Perfetto]:FILE:_files' \
            '--trace-limit-mb[Stop the trace at this size (default 256)]:MIB: ' \
            '--json-log[Append the messages as JSON Lines; also stdout or stderr]:FILE:_files' \
            '--shake[Delay batches and signals in legal ways, to expose missing waits]:SEED: ' \
            '--lose-device-after[Lose the device at the Nth submit]:N: ' \
            '--backtraces[Show where submits, signals and resets were made]' \
            '--gpu-markers[Name the pass that hangs, and put the GPU'\''s own times in the trace]' \
            '--pedantic[Also report what breaks only the letter of the specification]' \
            '--break[Stop in the debugger at each message; without one, the program ends there]' \
            '--suppressions[Mute the findings that this file lists]:FILE:_files' \
            '--write-suppressions[Add to this file the entries that would mute this run'\''s findings]:FILE:_files' \
            '--fail-on[What fails the run\: error, stall, hang, warning, unchecked; or none (default error,stall)]:LIST:(error stall hang warning unchecked none)' \
            '--junit[Write the findings as JUnit XML]:FILE:_files' \
            '--sarif[Write the findings as SARIF]:FILE:_files' \
            '*--set[Give any setting; signalbox doctor lists them]:KEY=VALUE: ' \
            '--timeout[After this long, show the state of each process and end them all]:SECONDS: ' \
            '*::PROGRAM:_normal'
        ;;
    explain)
        _arguments -S '--help[Show the options]' \
            ':ID:{compadd -- $(signalbox explain 2>/dev/null)}'
        ;;
    inspect)
        _arguments -S '--help[Show the options]' \
            ':PID|NAME:{compadd -- $(signalbox inspect 2>/dev/null | cut -f1)}' \
            '--output[Also save the state, for signalbox report; - prints that file instead]:FILE:_files' \
            '-o[Also save the state, for signalbox report; - prints that file instead]:FILE:_files'
        ;;
    report)
        _arguments -S '--help[Show the options]' \
            '*:FILE:_files' \
            '--format[html (default); dot for Graphviz; or for logs text, junit or sarif]:FORMAT:(html dot text junit sarif)' \
            '--output[Where to write; - is standard output. By default a page goes beside the first file, and any other format to standard output]:FILE:_files' \
            '-o[Where to write; - is standard output. By default a page goes beside the first file, and any other format to standard output]:FILE:_files'
        ;;
    doctor)
        _arguments -S '--help[Show the options]'
        ;;
esac
