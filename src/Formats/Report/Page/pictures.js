"use strict";
// The page's data, and how its packed numbers become pictures.
const element = id => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const { run, frames, width, height } = data;
const bytesOf = text => Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), letter => letter.charCodeAt(0));
const colours = bytesOf(data.colours);
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const rounded = (value, digits) => Number(value.toPrecision(digits));
const TRUSTED = 0.5;

// Names and warnings come from users' files, so they only ever go into textContent.
function add(parent, tag, text = "", attributes = {}) {
    const child = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
    child.textContent = text;
    Object.entries(attributes).forEach(([name, value]) => child.setAttribute(name, value));
    return child;
}

// The reverse of PackedNumbers.Pack.
async function unpack({ width: above, low, step, bytes }) {
    const stream = new Blob([bytesOf(bytes)]).stream().pipeThrough(new DecompressionStream("deflate"));
    const planes = new Uint8Array(await new Response(stream).arrayBuffer());
    const codes = new Uint16Array(planes.length / 2), values = new Float64Array(codes.length);
    for (let at = 0; at < codes.length; at++) {
        codes[at] = planes[at] + 256 * planes[codes.length + at] - 128 + (above && at >= above ? codes[at - above] : 0);
        values[at] = codes[at] ? low + (codes[at] - 1) * step : NaN;
    }
    return values;
}

const unpackAll = list => Promise.all(list.map(unpack));

async function unpackFrame(frame) {
    const [grey, naive, depth, confidence, counts, columns, rows, ...tints] = await unpackAll(
        [frame.guide, frame.naive, frame.depth, frame.confidence, frame.photons, ...frame.arrayPixels, ...frame.tints ?? []]);
    return { frame, guide: guideImage(grey, tints, frame.guide), naive, depth, confidence, counts, columns, rows };
}

// The tints are red and blue less grey, at half the size. Grey is the mean of all three colours.
function guideImage(grey, [reds, blues], { low, step, levels }) {
    const image = new ImageData(width, height), gain = 255 / (step * (levels - 1));
    grey.forEach((value, pixel) => {
        const half = (Math.floor(pixel / width) >> 1) * ((width + 1) >> 1) + (pixel % width >> 1);
        const level = gain * (value - low), red = reds ? gain * reds[half] : 0, blue = blues ? gain * blues[half] : 0;
        image.data.set([level + red, level - red - blue, level + blue, 255], 4 * pixel);
    });
    return image;
}

function imageOf(values, columns, low, high, palette, gain = () => 1) {
    const image = new ImageData(columns, values.length / columns);
    values.forEach((value, pixel) => {
        const level = Math.round(255 * clamp((value - low) / (high - low), 0, 1));
        for (let channel = 0; channel < 3; channel++) {
            image.data[4 * pixel + channel] = Number.isNaN(value) ? 0 : gain(pixel) * (palette ? palette[3 * level + channel] : level);
        }
        image.data[4 * pixel + 3] = 255;
    });
    return image;
}

const paint = (id, image) => element(id).getContext("2d").putImageData(image, 0, 0);

