# Answers with the first number of the instance, and notes each call.
[ "$1" = --version ] && echo stand-in 1 && exit
basename "$2" >> calls
best=$(tr -cd 0-9 < "$2" | cut -c1)
[ -e "hold-$best" ] && exec sleep 100
printf 'Answer: 1\npick(%s)\nOptimization: %s\nOPTIMUM FOUND\n' "$best" "$best"
exit 30
