// Plays the recordings that record_widgets.py recorded, through the widgets' own picture.js and gestures.js.

const DEGREES_ACROSS = 180; // how far a drag across the whole picture turns a solid

class Player {
  constructor(widget, recording) {
    this.recording = recording;
    this.turns = "turns" in widget.dataset;
    this.restarts = "restarts" in widget.dataset;
    this.sequence = recording.sequences[0];
    this.angles = this.sequence.at;
    this.wanted = this.sequence.first; // the slider's position, which a sequence may not have recorded

    const canvas = widget.querySelector(".qpedu-canvas");
    this.view = new PictureView(canvas, canvas.querySelector("img").alt);
    this.gestures = new Gestures(
      this.view,
      (request) => this.obey(request),
      () => this.view.letGo(),
    );
    this.controls = widget.querySelector(".controls");
    if (this.controls) this.wireSlider();
    this.show();
  }

  wireSlider() {
    this.controls.hidden = false;
    this.slider = this.controls.querySelector("input");
    const slid = () => {
      this.wanted = this.sequence.frames[this.slider.value].index;
      this.show({ glide: true });
    };
    this.slider.addEventListener("input", slid);
    for (const button of this.controls.querySelectorAll("[data-by]")) {
      button.addEventListener("click", () => {
        this.slider.stepUp(Number(button.dataset.by));
        slid();
      });
    }
  }

  obey(request) {
    if (request.drag) this.drag(request.to);
    if (request.turn) this.turn(request.turn);
  }

  drag(to) {
    const byKey = !this.gestures.pointers.size;
    const sequences = byKey ? this.sequencesToward(to) : this.recording.sequences;
    const sequence = least(sequences, ({ at }) => this.gestures.distance(at, to)) ?? this.sequence;
    if (sequence !== this.sequence) {
      this.sequence = sequence;
      if (this.restarts) this.wanted = sequence.frames.at(-1).index;
      this.show();
    }
    if (byKey) this.view.letGo();
  }

  // An arrow key moves less than one cell of the grid, so it takes the next point that way.
  sequencesToward([x, y]) {
    const [x0, y0] = this.sequence.at;
    const ahead = ({ at }) => (at[0] - x0) * (x - x0) + (at[1] - y0) * (y - y0) > 1e-9;
    return this.recording.sequences.filter(ahead);
  }

  turn([across, down]) {
    const elevations = this.recording.sequences.map((sequence) => sequence.at[1]);
    const azimuth = this.angles[0] - DEGREES_ACROSS * across;
    const elevation = clamp(
      this.angles[1] + DEGREES_ACROSS * down,
      Math.min(...elevations),
      Math.max(...elevations),
    );
    this.angles = [azimuth, elevation];
    this.sequence = least(this.recording.sequences, ({ at }) => {
      const apart = Math.abs(at[0] - azimuth) % 360;
      return Math.hypot(Math.min(apart, 360 - apart), at[1] - elevation);
    });
    this.show();
  }

  show(options) {
    const { frames } = this.sequence;
    const frame = least(frames, ({ index }) => Math.abs(index - this.wanted));
    const joined = (numbers) => numbers.map((number) => this.recording.pieces[number]).join("");
    const { panel } = this.view;
    panel.style.minHeight = `${panel.offsetHeight}px`; // or the page below would jump about
    const markup = {
      backdrop: joined(this.recording.backdrops[frame.key]),
      layer: joined(frame.layer),
      html: joined(frame.html),
    };
    this.view.show({ ...frame, ...markup, turnable: this.turns }, options);
    this.gestures.update();
    if (!this.controls) return;
    this.slider.max = frames.length - 1;
    this.slider.value = frames.indexOf(frame);
    this.slider.disabled = frames.length === 1;
    this.slider.setAttribute("aria-valuetext", frame.readout);
    this.controls.querySelector("output").textContent = frame.readout;
  }
}

// The first of the items for which `measure` is least.
function least(items, measure) {
  const values = items.map(measure);
  return items[values.indexOf(Math.min(...values))];
}

async function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

for (const widget of document.querySelectorAll(".widget")) {
  unpack(widget.querySelector("script").textContent).then((recording) => new Player(widget, recording));
}
