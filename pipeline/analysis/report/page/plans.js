// Chooses which plans are painted: the best plans, and a terminal's berths and cranes.

const { plans, terminal } = JSON.parse(document.getElementById("data").textContent);
const showing = new Map(); // For each holder, what to paint in it again when the page is resized.

async function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"))).json();
}

async function show(holder, packed, afterwards = () => {}) {
  const request = () => show(holder, packed, afterwards);
  showing.set(holder, request);
  const scene = await unpack(packed);
  if (showing.get(holder) !== request) return; // A later choice has overtaken this one.
  paintScene(holder, scene);
  afterwards();
}

function setUpBestPlans() {
  const instances = document.getElementById("plan-instance");
  const scenarios = document.getElementById("plan-scenario");
  const instanceOf = (plan) => `${plan.problem}\n${plan.instance}`;
  const siblings = new Map();
  let group = null;
  plans.forEach((plan, number) => {
    if (group?.label !== plan.problem) group = add(instances, "optgroup", { label: plan.problem });
    if (!siblings.has(instanceOf(plan))) {
      siblings.set(instanceOf(plan), []);
      add(group, "option", { value: number }, plan.instance);
    }
    siblings.get(instanceOf(plan)).push(number);
  });

  function choose(number) {
    const numbers = siblings.get(instanceOf(plans[number]));
    instances.value = numbers[0];
    scenarios.replaceChildren(...numbers.map((other) => new Option(plans[other].scenario, other)));
    scenarios.value = number;
    return show(document.getElementById("plan"), plans[number].scene);
  }

  async function follow(hash) {
    const number = /^#plan-(\d+)$/.exec(hash)?.[1];
    if (!plans[number]) return;
    await choose(number);
    document.getElementById("plans").scrollIntoView();
  }

  instances.addEventListener("change", () => {
    const numbers = siblings.get(instanceOf(plans[instances.value]));
    const scenario = plans[scenarios.value].scenario;
    choose(numbers.find((number) => plans[number].scenario === scenario) ?? numbers[0]);
  });
  scenarios.addEventListener("change", () => choose(scenarios.value));
  addEventListener("hashchange", () => follow(location.hash));
  addEventListener("click", ({ target }) => target.hash === location.hash && follow(target.hash));
  choose(0);
  follow(location.hash);
}

function setUpTerminal() {
  const berths = document.getElementById("terminal-berths");
  const cranes = document.getElementById("terminal-cranes");
  const choice = document.getElementById("terminal-vessel");
  const names = terminal.vessels.map((call) => call.vessel);

  function markChosen() {
    for (const bar of berths.querySelectorAll(".canvas .bar")) {
      bar.classList.toggle("chosen", bar.dataset.name === names[choice?.value]);
    }
  }

  function choose(number) {
    choice.value = number;
    markChosen();
    return show(cranes, terminal.vessels[number].scene);
  }

  async function goTo(number) {
    await choose(number);
    cranes.focus({ preventScroll: true });
    document.getElementById("terminal-vessel-plan").scrollIntoView({ block: "nearest" });
  }

  show(berths, terminal.scene, () => {
    for (const bar of berths.querySelectorAll(".canvas .bar")) {
      const number = names.indexOf(bar.dataset.name);
      if (number < 0) continue;
      bar.setAttribute("role", "button");
      bar.addEventListener("click", () => goTo(number));
      bar.addEventListener("keydown", (event) => {
        if (event.key !== "Enter" && event.key !== " ") return;
        event.preventDefault();
        goTo(number);
      });
    }
    markChosen();
  });
  if (!choice) return;
  names.forEach((name, number) => choice.add(new Option(name, number)));
  choice.addEventListener("change", () => choose(choice.value));
  choose(0);
}

if (plans.length) setUpBestPlans();
if (terminal) setUpTerminal();

let paintedWidth = innerWidth;
addEventListener("resize", () => {
  if (innerWidth === paintedWidth) return; // Phones change height while they scroll.
  paintedWidth = innerWidth;
  for (const again of [...showing.values()]) again();
});
