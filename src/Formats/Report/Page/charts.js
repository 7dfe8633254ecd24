// The photon histogram, and the charts over time. Each is drawn at the size that it has on the screen.
const MARGIN = { left: 56, right: 14, top: 22, bottom: 24 };

// Round values from low to high, at most so many steps apart.
function ticks(low, high, most, leastStep = 0) {
    const rough = Math.max((high - low) / Math.max(most, 1), leastStep), decade = 10 ** Math.floor(Math.log10(rough));
    const step = decade * [1, 2, 5, 10].find(factor => factor * decade >= rough), first = Math.ceil(low / step - 1e-9);
    return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, index) => rounded((first + index) * step, 12));
}

// Empties a chart and draws its axes, both with steps of at least leastSteps. Returns the functions that place a value.
function axes(chart, [low, high], top, labelX, labelY, leastSteps = [0, 0]) {
    const right = chart.clientWidth - MARGIN.right, bottom = chart.clientHeight - MARGIN.bottom;
    const x = value => MARGIN.left + (right - MARGIN.left) * (value - low) / (high - low);
    const y = value => bottom - (bottom - MARGIN.top) * value / top;
    chart.replaceChildren();
    for (const value of ticks(0, top, (bottom - MARGIN.top) / 22, leastSteps[1])) {
        add(chart, "line", "", { x1: MARGIN.left, x2: right, y1: y(value), y2: y(value) });
        add(chart, "text", labelY(value), { x: MARGIN.left - 6, y: y(value) + 4, "text-anchor": "end" });
    }
    for (const value of ticks(low, high, (right - MARGIN.left) / 60, leastSteps[0])) {
        add(chart, "line", "", { x1: x(value), x2: x(value), y1: bottom, y2: bottom + 4 });
        add(chart, "text", labelX(value), { x: Math.min(x(value), right - 10), y: bottom + 18, "text-anchor": "middle" });
    }
    return { x, y };
}

const brief = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 }).format;

// The photons of the block of array pixels that sees a pixel of the pictures. The reverse of ReportPhotons.Pack.
function photonsAt(shown, pixel) {
    const { side, unit } = shown.frame.photons, { bins, columns } = data.array;
    const block = Math.floor(shown.rows[pixel] / side) * Math.ceil(columns / side) + Math.floor(shown.columns[pixel] / side);
    const codes = Number.isNaN(block) ? [] : shown.counts.subarray(block * bins, (block + 1) * bins);
    return Array.from(codes, code => unit * (code <= 16 ? code : ((code + 16) / 8) ** 2));
}

function showHistogram(shown, pixel) {
    const { nearMetres, binMetres, bins } = data.array, { side, frames: summed } = shown.frame.photons;
    const photons = photonsAt(shown, pixel), chart = element("histogram"), whole = [nearMetres, nearMetres + bins * binMetres];
    const scene = [Math.max(whole[0], data.scale[0] - 8 * binMetres), Math.min(whole[1], data.scale[1] + 8 * binMetres)];
    const [near, far] = element("scene-only").checked && scene[0] < scene[1] ? scene : whole;
    const bars = photons.map((count, bin) => [nearMetres + bin * binMetres, count])
        .filter(([start]) => start + binMetres > near && start < far);
    const top = 1.05 * Math.max(2, ...bars.map(([, count]) => count));
    const { x, y } = axes(chart, [near, far], top, metres => `${metres} m`, brief, [0, 1]);
    const steps = bars.map(([start, count]) => `V${y(count)}H${x(Math.min(start + binMetres, far))}`);
    add(chart, "path", "", { d: `M${x(near)},${y(0)}${steps.join("")}V${y(0)}Z` });
    [["naive", shown.naive[pixel], 190], ["result", shown.depth[pixel], 0]].forEach(([name, metres, indent]) => {
        const mark = add(chart, "g", "", { class: name });
        if (!Number.isNaN(metres)) {
            const label = `${name === "naive" ? "┊" : "│"} ${name} ${metres.toFixed(3)} m`;
            add(mark, "text", label, { x: MARGIN.left + Math.min(indent, chart.clientWidth / 2 - 30), y: 13 });
        }
        if (metres >= near && metres <= far) {
            add(mark, "line", "", { x1: x(metres), x2: x(metres), y1: MARGIN.top - 4, y2: y(0) + 4 });
        }
    });
    const span = (at, size) => side === 1 ? ` ${at}` : `s ${at - at % side} to ${Math.min(at - at % side + side, size) - 1}`;
    element("histogram-note").textContent = !photons.length ? "The array does not see this point."
        : `${brief(photons.reduce((sum, count) => sum + count))} photons in ${summed} ${summed === 1 ? "frame" : "frames"}, from row`
        + `${span(shown.rows[pixel], data.array.rows)}, column${span(shown.columns[pixel], data.array.columns)} of the array.`;
}

// Charts what valueOf gives for each map of the page. A click chooses the nearest.
function showOverTime(id, valueOf, top, labelY, current, choose) {
    const chart = element(id), ends = [frames[0].map - 0.5, frames.at(-1).map + 0.5];
    const { x, y } = axes(chart, ends, top, map => `map ${map}`, labelY, [Math.max(1, (ends[1] - ends[0]) / 5), 0]);
    add(chart, "polyline", "", { points: frames.map(frame => `${x(frame.map)},${y(valueOf(frame))}`).join(" ") });
    for (const frame of frames) {
        const look = frame === current ? { r: 5, class: "result" } : { r: 2.5 };
        add(chart, "circle", "", { cx: x(frame.map), cy: y(valueOf(frame)), ...look });
    }
    chart.onclick = event => {
        const distances = frames.map(frame => Math.abs(x(frame.map) + chart.getBoundingClientRect().left - event.clientX));
        choose(distances.indexOf(Math.min(...distances)));
    };
}

