# Made from cli/usage/usage.cpp by the build target usage-files.

complete -c signalbox -f -l help -d 'Show the options'
complete -c signalbox -n __fish_use_subcommand -l version -d 'Show the version'
complete -c signalbox -f

complete -c signalbox -n __fish_use_subcommand -a run -d 'Run a program under the layer'
complete -c signalbox -n '__fish_seen_subcommand_from run' -l emulation -x -a 'auto force off' -d 'Emulate timelines: auto (where the driver has none), force or off'
complete -c signalbox -n '__fish_seen_subcommand_from run' -l stall-ms -x -d 'Report a stall after this long (default 5000; 0 for never)'
complete -c signalbox -n '__fish_seen_subcommand_from run' -l on-stall -x -a 'report abort device_lost' -d 'After a stall: report (default), abort or device_lost'
complete -c signalbox -n '__fish_seen_subcommand_from run' -l report -x -a '(__fish_complete_directories)' -d 'Save each hang\'s wait graph in this folder'
complete -c signalbox -n '__fish_seen_subcommand_from run' -l trace -r -F -d 'Write a trace for signalbox report or Perfetto'
complete -c signalbox -n '__fish_seen_subcommand_from run' -l trace-limit-mb -x -d 'Stop the trace at this size (default 256)'
complete -c signalbox -n '__fish_seen_subcommand_from run' -l json-log -r -F -d 'Append the messages as JSON Lines; also stdout or stderr'
complete -c signalbox -n '__fish_seen_subcommand_from run' -l shake -x -d 'Delay batches and signals in legal ways, to expose missing waits'
complete -c signalbox -n '__fish_seen_subcommand_from run' -l lose-device-after -x -d 'Lose the device at the Nth submit'
complete -c signalbox -n '__fish_seen_subcommand_from run' -l backtraces -d 'Show where submits, signals and resets were made'
complete -c signalbox -n '__fish_seen_subcommand_from run' -l gpu-markers -d 'Name the pass that hangs, and put the GPU\'s own times in the trace'
complete -c signalbox -n '__fish_seen_subcommand_from run' -l pedantic -d 'Also report what breaks only the letter of the specification'
complete -c signalbox -n '__fish_seen_subcommand_from run' -l break -d 'Stop in the debugger at each message; without one, the program ends there'
complete -c signalbox -n '__fish_seen_subcommand_from run' -l suppressions -r -F -d 'Mute the findings that this file lists'
complete -c signalbox -n '__fish_seen_subcommand_from run' -l write-suppressions -r -F -d 'Add to this file the entries that would mute this run\'s findings'
complete -c signalbox -n '__fish_seen_subcommand_from run' -l fail-on -x -a 'error stall hang warning unchecked none' -d 'What fails the run: error, stall, hang, warning, unchecked; or none (default error,stall)'
complete -c signalbox -n '__fish_seen_subcommand_from run' -l junit -r -F -d 'Write the findings as JUnit XML'
complete -c signalbox -n '__fish_seen_subcommand_from run' -l sarif -r -F -d 'Write the findings as SARIF'
complete -c signalbox -n '__fish_seen_subcommand_from run' -l set -x -d 'Give any setting; signalbox doctor lists them'
complete -c signalbox -n '__fish_seen_subcommand_from run' -l timeout -x -d 'After this long, show the state of each process and end them all'
complete -c signalbox -n '__fish_seen_subcommand_from run' -F -a '(__fish_complete_command)'

complete -c signalbox -n __fish_use_subcommand -a explain -d 'Say what a message means, its usual cause and its mend'
complete -c signalbox -n '__fish_seen_subcommand_from explain' -a '(signalbox explain 2>/dev/null)'

complete -c signalbox -n __fish_use_subcommand -a inspect -d 'Show what a running program is waiting for'
complete -c signalbox -n '__fish_seen_subcommand_from inspect' -l output -s o -r -F -d 'Also save the state, for signalbox report; - prints that file instead'
complete -c signalbox -n '__fish_seen_subcommand_from inspect' -a '(signalbox inspect 2>/dev/null | cut -f1)'

complete -c signalbox -n __fish_use_subcommand -a report -d 'Turn a hang report, a trace or JSON logs into one HTML page'
complete -c signalbox -n '__fish_seen_subcommand_from report' -l format -x -a 'html dot text junit sarif' -d 'html (default); dot for Graphviz; or for logs text, junit or sarif'
complete -c signalbox -n '__fish_seen_subcommand_from report' -l output -s o -r -F -d 'Where to write; - is standard output. By default a page goes beside the first file, and any other format to standard output'
complete -c signalbox -n '__fish_seen_subcommand_from report' -F

complete -c signalbox -n __fish_use_subcommand -a doctor -d 'Check the loader, the layer, the devices and the settings'
