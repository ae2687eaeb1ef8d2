# Draws a table as lines, in SVG: awk -v title=TEXT -f plot.awk table.tsv
#
# The first line names the columns. The first column labels the points, which are evenly spaced.

BEGIN { FS = "\t"; left = 50; right = 450; top = 50; bottom = 250; split("#555555 #0b62c4 #c4500b", colours, " ") }

NR == 1 { columns = split($0, names); next }

{
    labels[++points] = $1
    for (column = 2; column <= columns; column++) {
        value = values[points, column] = $column + 0
        if (!seen++) low = high = value
        if (value < low) low = value
        if (value > high) high = value
    }
}

function x(point) { return left + (right - left) * (point - 0.5) / points }
function y(value) { return bottom - (bottom - top) * (value - low) / (high - low) }
function text(across, down, anchor, colour, words) {
    printf "<text x='%.1f' y='%.1f' text-anchor='%s' fill='%s'>%s</text>\n", across, down, anchor, colour, words
}

END {
    step = int((high - low) / 6) + 1
    low = step * int(low / step)
    high = step * (int(high / step) + 1)
    print "<svg xmlns='http://www.w3.org/2000/svg' width='470' height='300' font-family='sans-serif' font-size='12'>"
    print "<rect width='100%' height='100%' fill='white'/>"
    text(left, 28, "start", "black", title)
    text((left + right) / 2, bottom + 38, "middle", "black", names[1])
    for (value = low; value <= high; value += step) {
        printf "<path d='M%d %.1fH%d' stroke='#dddddd'/>\n", left, y(value), right
        text(left - 8, y(value) + 4, "end", "black", value)
    }
    for (point = 1; point <= points; point++) text(x(point), bottom + 18, "middle", "black", labels[point])
    for (column = 2; column <= columns; column++) {
        colour = colours[(column - 2) % 3 + 1]
        line = ""
        for (point = 1; point <= points; point++) {
            line = line sprintf(" %.1f,%.1f", x(point), y(values[point, column]))
            printf "<circle cx='%.1f' cy='%.1f' r='3' fill='%s'/>\n", x(point), y(values[point, column]), colour
        }
        printf "<polyline points='%s' fill='none' stroke='%s' stroke-width='2'/>\n", substr(line, 2), colour
        text(right, 14 * column - 8, "end", colour, names[column])
    }
    print "</svg>"
}
