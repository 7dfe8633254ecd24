// The page: what is shown for the chosen map and pixel, and the controls that choose them.
const [mapCount, fullHeight, fullWidth] = run.shape;
const slider = element("slider");
let shown = null; // The unpacked frame on the screen.
let pointer = [width >> 1, height >> 1]; // [x, y] in the pictures' pixels. It stays where the pointer left it.

async function showFrame(index = slider.value) {
    slider.value = index;
    const unpacked = await unpackFrame(frames[index]);
    cloud.rays ??= data.rays && await unpackAll(data.rays);
    if (unpacked.frame === frames[slider.value]) {
        shown = unpacked;
        draw();
    }
}

function draw() {
    if (!shown) {
        return;
    }
    const { frame, guide, naive, depth, confidence } = shown;
    const isBright = element("darken").checked ? pixel => confidence[pixel] >= TRUSTED : () => true;
    const result = imageOf(depth, width, ...data.scale, colours, pixel => isBright(pixel) ? 1 : 0.4);
    paint("guide", guide);
    paint("naive", imageOf(naive, width, ...data.scale, colours));
    paint("depth", result);
    paint("confidence", imageOf(confidence, width, 0, 1));
    setCloud(depth, isBright, element("guide-colours").checked ? guide : result);
    const fluxOf = ({ photons }) => photons.perPixel / Math.max(photons.frames, 1);
    showOverTime("trusted", each => 100 * each.trusted, 100, percent => `${percent}%`, frame, showFrame);
    showOverTime("flux", fluxOf, 1.1 * Math.max(...frames.map(fluxOf)) || 1, brief, frame, showFrame);
    showPointer();
    const guideWords = frame.map % run.rate ? `, after guide ${frame.guideIndex}` : run.rate > 1 ? `, guide ${frame.guideIndex}` : "";
    element("position").textContent = `Map ${frame.map}${guideWords}, at ${rounded(frame.time, 6)} ${data.timeUnit}`;
    const changes = frame.changes.flatMap((metres, at) => metres === null ? [] : `${rounded(100 * metres, 2)} cm in pass ${at + 2}`);
    element("passes").textContent = `This map took ${frame.iterations} ${frame.iterations === 1 ? "pass" : "passes"}.`
        + (changes.length ? ` Its depth changed by ${changes.join(", ")} (RMS).` : "");
}

function showPointer() {
    const [x, y] = pointer, pixel = y * width + x;
    const metres = value => Number.isNaN(value) ? "outside the array" : `${value.toFixed(3)} m`;
    const write = (name, text) => element(`${name}-value`).textContent = text;
    write("guide", `x ${Math.floor((x + 0.5) * fullWidth / width)}, y ${Math.floor((y + 0.5) * fullHeight / height)}`);
    write("naive", metres(shown.naive[pixel]));
    write("depth", metres(shown.depth[pixel]));
    write("confidence", shown.confidence[pixel].toFixed(2));
    element("panels").style.setProperty("--x", `${100 * (x + 0.5) / width}%`);
    element("panels").style.setProperty("--y", `${100 * (y + 0.5) / height}%`);
    showHistogram(shown, pixel);
}

function point(event) {
    const box = event.target.getBoundingClientRect();
    const cell = (share, size) => clamp(Math.floor(share * size), 0, size - 1);
    pointer = [cell((event.clientX - box.left) / box.width, width), cell((event.clientY - box.top) / box.height, height)];
    if (shown) {
        showPointer();
    }
}

// Enlarges the panel of a canvas. The same one again, or none, puts it back.
function enlarge(canvas) {
    const [before, figure] = [document.querySelector(".large"), canvas?.closest("figure")];
    before?.classList.remove("large");
    figure?.classList.toggle("large", figure !== before);
    element("panels").classList.toggle("enlarged", Boolean(figure) && figure !== before);
    document.querySelector(".large")?.scrollIntoView({ block: "nearest" });
    draw();
}

function showFacts() {
    const title = `SpadFast: ${run.capture.photons ?? "report"}`;
    document.title = document.querySelector("h1").textContent = title;
    element("summary").textContent = `${mapCount} depth ${mapCount === 1 ? "map" : "maps"} of ${fullWidth} x ${fullHeight} `
        + `in ${run.seconds.toFixed(2)} s. Back end: ${run.backend}, ${run.vector_bits}-bit vectors. `
        + `Release ${run.release}.${run.warnings.length ? "" : " No warnings."}`;
    run.warnings.forEach(warning => add(element("warnings"), "li", warning));
    element("note").textContent = "Point at a picture to read its depth and photons. Click it to enlarge it."
        + (frames.length < mapCount ? ` The page holds ${frames.length} of the ${mapCount} maps.` : "")
        + (width < fullWidth ? ` Pictures are reduced to ${width} x ${height}.` : "");
    element("cloud-note").textContent = data.rays ? "Drag to turn." : "Drag to turn. Not to scale without field_of_view_degrees.";
    const shorter = (_, item) => typeof item === "number" ? rounded(item, 9) : item;
    for (const name of ["settings", "capture"]) {
        for (const [key, value] of Object.entries(run[name]).filter(([, value]) => value !== null)) {
            const row = add(element(name), "tr");
            add(row, "td", key);
            add(row, "td", typeof value === "string" ? value : JSON.stringify(value, shorter));
        }
    }
    const longest = Math.max(...Object.values(run.stages));
    for (const [stage, seconds] of Object.entries(run.stages)) {
        const row = add(element("stages"), "tr");
        add(row, "td", stage.replaceAll("_", " "));
        add(row, "td", longest < 10 ? `${(1000 * seconds).toFixed(1)} ms` : `${seconds.toFixed(2)} s`);
        add(add(row, "td"), "div").style.width = `${100 * seconds / longest}%`;
    }
    [element("near").textContent, element("far").textContent] = data.scale.map(metres => `${metres.toFixed(2)} m`);
    paint("bar", imageOf([...Array(256).keys()], 256, 0, 255, colours));
}

function connectControls() {
    let timer = null;
    slider.max = frames.length - 1;
    slider.disabled = element("play").disabled = frames.length < 2;
    slider.oninput = () => showFrame();
    element("darken").onchange = element("guide-colours").onchange = element("scene-only").onchange = window.onresize = draw;
    element("play").onclick = () => {
        timer = timer ? clearInterval(timer) : setInterval(advance, 200);
        element("play").textContent = timer ? "Pause" : "Play";
    };
    element("panels").style.setProperty("--aspect", width / height);
    for (const canvas of document.querySelectorAll(".picture canvas")) {
        Object.assign(canvas, { width, height, onpointermove: point, onpointerdown: point, onclick: () => enlarge(canvas) });
    }
    connectCloud(() => enlarge(element("cloud")));
    addEventListener("keydown", ({ key, target }) => {
        if (key === "Escape" || (key === "Enter" && target.matches("#panels canvas"))) {
            enlarge(key === "Enter" ? target : null);
        }
    });
}

// A slow computer plays slowly, and skips no map.
function advance() {
    if (shown?.frame === frames[slider.value]) {
        showFrame((Number(slider.value) + 1) % frames.length);
    }
}

showFacts();
connectControls();
showFrame(frames.length >> 1);
