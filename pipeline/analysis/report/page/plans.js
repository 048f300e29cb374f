// Chooses which of the best plans is painted.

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

if (plans.length) setUpBestPlans();

let paintedWidth = innerWidth;
addEventListener("resize", () => {
  if (innerWidth === paintedWidth) return; // Phones change height while they scroll.
  paintedWidth = innerWidth;
  for (const again of [...showing.values()]) again();
});
