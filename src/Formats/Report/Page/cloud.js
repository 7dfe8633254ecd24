// The point cloud: x to the right, y down and z away, drawn without perspective through a depth buffer.
const FIRST_VIEW = { yaw: 0.5, pitch: 0.3 };
const cloud = { ...FIRST_VIEW, rays: null, points: new Float32Array(), paints: new Uint32Array(), pending: false };

// Depth is range along a pixel's ray. With no lens the rays are parallel, and spaced as in the PLY export.
function placeOf(pixel, metres) {
    if (!cloud.rays) {
        const pitch = 2 * (data.scale[1] - data.scale[0]) / width;
        return [(pixel % width + 0.5 - width / 2) * pitch, (Math.floor(pixel / width) + 0.5 - height / 2) * pitch, metres];
    }
    const x = cloud.rays[0][pixel], y = cloud.rays[1][pixel], z = metres / Math.sqrt(1 + x * x + y * y);
    return [x * z, y * z, z];
}

// The view is fitted to the colour scale and not to one map, so that it holds still while maps play.
function setCloud(depth, isShown, image) {
    const [near, far] = data.scale, middlePixel = (height >> 1) * width + (width >> 1);
    const corners = [0, width * height - 1].map(pixel => placeOf(pixel, far));
    const nearest = placeOf(middlePixel, near), farthest = placeOf(middlePixel, far);
    const centre = nearest.map((value, axis) => (value + farthest[axis]) / 2);
    const across = Math.hypot(corners[1][0] - corners[0][0], corners[1][1] - corners[0][1]), size = Math.hypot(across, far - near);
    const pixels = [...depth.keys()].filter(pixel => !Number.isNaN(depth[pixel]) && isShown(pixel));
    const paints = new Uint32Array(image.data.buffer);
    cloud.points = new Float32Array(3 * pixels.length);
    pixels.forEach((pixel, at) => cloud.points.set(placeOf(pixel, depth[pixel]).map((part, axis) => (part - centre[axis]) / size), 3 * at));
    cloud.paints = Uint32Array.from(pixels, pixel => paints[pixel]);
    cloud.spacing = across / size / Math.hypot(width, height);
    drawCloud();
}

function drawCloud() {
    const canvas = element("cloud"), { points, paints, yaw, pitch } = cloud;
    const columns = canvas.width = Math.max(canvas.clientWidth, 1), rows = canvas.height = Math.max(canvas.clientHeight, 1);
    const image = new ImageData(columns, rows), screen = new Uint32Array(image.data.buffer);
    const nearest = new Float32Array(screen.length).fill(Infinity);
    const zoom = 1.3 * Math.min(columns / 1.3, rows) * 2 ** element("zoom").value, side = clamp(Math.ceil(zoom * cloud.spacing), 1, 12);
    const [cosYaw, sinYaw, cosPitch, sinPitch] = [Math.cos(yaw), Math.sin(yaw), Math.cos(pitch), Math.sin(pitch)];
    for (let at = 0; at < paints.length; at++) {
        const x = points[3 * at], y = points[3 * at + 1], z = points[3 * at + 2];
        const ahead = z * cosYaw + x * sinYaw, distance = ahead * cosPitch + y * sinPitch;
        const left = Math.round((columns - side) / 2 + zoom * (x * cosYaw - z * sinYaw));
        const top = Math.round((rows - side) / 2 + zoom * (y * cosPitch - ahead * sinPitch));
        for (let row = Math.max(top, 0); row < Math.min(top + side, rows); row++) {
            for (let spot = row * columns + Math.max(left, 0); spot < row * columns + Math.min(left + side, columns); spot++) {
                if (distance < nearest[spot]) {
                    nearest[spot] = distance;
                    screen[spot] = paints[at];
                }
            }
        }
    }
    paint("cloud", image);
}

// Moves come faster than a slow computer draws, so only the latest is drawn.
function turnCloud(yaw, pitch) {
    Object.assign(cloud, { yaw, pitch: clamp(pitch, -Math.PI / 2, Math.PI / 2) });
    cloud.pending ||= setTimeout(() => {
        cloud.pending = false;
        drawCloud();
    });
}

function connectCloud(onClick) {
    const canvas = element("cloud"), radiansPerPixel = 0.008;
    let grip = null;
    canvas.onpointerdown = ({ clientX, clientY }) => grip = { clientX, clientY, yaw: cloud.yaw, pitch: cloud.pitch, moved: false };
    addEventListener("pointermove", event => {
        if (grip && event.buttons) {
            const [right, down] = [event.clientX - grip.clientX, event.clientY - grip.clientY];
            grip.moved ||= Math.hypot(right, down) > 3;
            turnCloud(grip.yaw + radiansPerPixel * right, grip.pitch + radiansPerPixel * down);
        }
    });
    addEventListener("pointerup", () => {
        if (grip && !grip.moved) {
            onClick();
        }
        grip = null;
    });
    canvas.addEventListener("keydown", event => {
        const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
        if (step) {
            event.preventDefault();
            turnCloud(cloud.yaw + 0.1 * step[0], cloud.pitch + 0.1 * step[1]);
        }
    });
    element("zoom").oninput = drawCloud;
    element("reset").onclick = () => {
        element("zoom").value = 0;
        turnCloud(FIRST_VIEW.yaw, FIRST_VIEW.pitch);
    };
}

