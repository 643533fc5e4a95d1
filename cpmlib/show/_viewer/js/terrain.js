// The ground under a live view's cells. The worker surveys a patch anew only when a view outgrows it.

import { ZERO, inFigures, largest } from "./drawing.js";
import { PAINTS } from "cpmlib:python";

const roundUp = (length) => Math.ceil(2 ** (Math.ceil(2 * Math.log2(length)) / 2));

class Terrain {
  known = new Map();

  async patch(helper, name, request) {
    const key = JSON.stringify(request);
    if (this.known.get(name)?.key !== key) {
      this.known.set(name, { key, ...await helper.ask("survey", { ...request, wall: PAINTS.length - 1 }) });
    }
    return this.known.get(name);
  }

  // Give the scene's racers their patches, and return the words that explain them.
  async cover(scene, helper) {
    const grounded = [...scene.racers.entries()].filter(([, { model }]) => model.ground);
    const maps = [];
    for (const [r, racer] of grounded) {
      const { camera, zoom } = scene.teams[r], reach = roundUp(4 * zoom * scene.reach);
      const whole = { r, centre: ZERO, reach: roundUp(largest([...scene.span, ...scene.spanNeeded])), most: 600 };
      const map = await this.patch(helper, `map ${r}`, racer.model.box ? { r, centre: ZERO, most: 600 } : whole);
      const centre = camera.map((x, k) => (k < 2 ? reach / 4 * Math.round(4 * x / reach) : Math.round(x)));
      const near = racer.model.box ? map : await this.patch(helper, r, { r, centre, reach, most: 300, range: map.range });
      racer.ground = [near.patch];
      maps.push(map);
    }
    if (!maps.length) return "";
    const isShared = this.isShared ??= new Set(grounded.map(([, { model }]) => JSON.stringify(model.ground))).size === 1;
    scene.racers[0].map = isShared ? [maps[0].patch] : [];
    const [low, high] = maps[0].range.map((energy) => inFigures(energy));
    return [
      maps.some(({ hasWalls }) => hasWalls) && "Grey is a wall.",
      maps.some(({ range }) => range[1] > range[0]) && `Darker ground costs more${isShared ? `, from ${low} to ${high}` : ""}.`,
      scene.dim === 3 && "The ground is drawn in one horizontal plane: that of the start, or in a close-up that of the cells.",
      grounded.length < scene.racers.length && `Only "${grounded.map(([, { name }]) => name).join('" and "')}" feels the ground.`,
    ].filter(Boolean).join(" ");
  }
}

export { Terrain };
