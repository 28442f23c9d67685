import { openContract } from "../backend/contract-source.js";
import { readMockFaults } from "../testing/mock-faults.js";
import { startMock } from "../testing/mock.js";
import { closeOnSignal } from "./signals.js";

export async function mock(wsdl: string, { port, fault = [] }: { port: number; fault?: string[] }): Promise<void> {
  const contract = await openContract(wsdl);
  const { url, close } = await startMock(contract, { port, faults: readMockFaults(fault, contract) });
  closeOnSignal(close);
  console.log(`The mock is listening on ${url} (any path; its contract is at ${url}/?wsdl)`);
}
