# shellcheck shell=bash
# Bash completion for v4l2-emu. Commands, options and boards come from the program itself.

# Offers the words of $1 that start with $2.
_v4l2_emu_offer() {
  mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$1" -- "$2")
}

_v4l2_emu_boards() {
  _v4l2_emu_offer "$("$1" boards 2>/dev/null | cut -d' ' -f1)" "$2"
}

_v4l2_emu_files() {
  compopt -o filenames 2>/dev/null
  mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$1")
}

# Completes the program that starts at word $1, as if it stood alone.
_v4l2_emu_program() {
  if declare -F _command_offset >/dev/null; then
    _command_offset "$1"
  elif ((COMP_CWORD == $1)); then
    _v4l2_emu_offer "$(compgen -c -- "$2")" "$2"
  else
    _v4l2_emu_files "$2"
  fi
}

_v4l2_emu() {
  local program=${1/#\~\//$HOME/} word=$2 previous=$3 i
  COMPREPLY=()
  for ((i = 2; i < COMP_CWORD; i++)); do
    if [[ ${COMP_WORDS[i]} == -- ]]; then
      _v4l2_emu_program $((i + 1)) "$word"
      return
    fi
  done

  local help depth=$((COMP_CWORD > 1))
  [[ ${COMP_WORDS[1]-} == ctl && ${COMP_WORDS[2]-} == [a-z]* && $COMP_CWORD -gt 2 ]] && depth=2
  help=$("$program" "${COMP_WORDS[@]:1:depth}" --help 2>/dev/null)
  if [[ $word == -* ]]; then
    _v4l2_emu_offer "$(grep -oE '^  (-.,)?--[a-z-]+' <<<"$help" | grep -oE -- '--.*')" "$word"
    return
  fi
  local command=
  ((COMP_CWORD == 1)) || command=${COMP_WORDS[1]}
  case $command:$previous in
    *:--format) _v4l2_emu_offer 'dot svg png' "$word" ;;
    *:--major) _v4l2_emu_offer 81 "$word" ;;
    *:--name | *:--light) ;;
    *:--sensor)
      _v4l2_emu_offer "$("$program" boards sensors 2>/dev/null | cut -d' ' -f1)" "$word"
      _v4l2_emu_files "$word"
      ;;
    *:--scene)
      _v4l2_emu_offer 'bars scroll chart' "$word"
      _v4l2_emu_files "$word"
      ;;
    *:-o | *:--output | *:--trace | *:--scenario) _v4l2_emu_files "$word" ;;
    boards:*) _v4l2_emu_boards "$program" "$word" ;;
    *:-b | *:--board | check:* | graph:*)
      _v4l2_emu_boards "$program" "$word"
      _v4l2_emu_files "$word"
      ;;
    *)
      _v4l2_emu_offer "$(sed -n 's/^  \([a-z][a-z-]*\)  .*/\1/p' <<<"$help")" "$word"
      ((COMP_CWORD == 1)) || _v4l2_emu_files "$word"
      ;;
  esac
}

complete -F _v4l2_emu v4l2-emu
