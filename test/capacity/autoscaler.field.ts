import { expect, test } from 'vitest';
import { ofKind, render } from '../deploy/kustomize.fixture.ts';
import { startServe } from '../kit/headwater.ts';

test("every region's autoscaler follows a gauge that nodes have, and that is below its target on an idle one", async () => {
  const node = await startServe({ BUDGETS_MEMORY_BYTES: 2 ** 29 });
  const autoscalers = ofKind(await render('two-regions', { add: ['budget-autoscaling'] }), 'HorizontalPodAutoscaler');
  expect(autoscalers).toHaveLength(2);
  for (const { spec } of autoscalers) {
    const [cpu, { pods }] = spec.metrics;
    const idle = await node.metric(pods.metric.name);
    expect(cpu.resource.name).toBe('cpu');
    expect(idle).toBeGreaterThan(0);
    expect(idle).toBeLessThan(Number.parseInt(pods.target.averageValue, 10) / 1000);
  }
});
