// Preloaded into a process, it makes Date.now() stand still while that is kept waiting, so that a steady pace holds on a busy machine.
const realNow = Date.now;
let [now, lastLook] = [realNow(), realNow()];

setInterval(() => {
  const look = realNow();
  now += Math.min(look - lastLook, 15);
  lastLook = look;
}, 5).unref();

Date.now = () => now;
