// Each thread interprets its own stretch of a random program, so neighbours seldom take the same path.
StructuredBuffer<uint> program : register(t0);
StructuredBuffer<uint> seeds : register(t1);
RWStructuredBuffer<uint> results : register(u0);

[numthreads(64, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
  uint a = seeds[id], b = id, pc = a >> 20;
  [loop] for (uint fuel = 8 + (a & 31); fuel != 0; --fuel) {
    uint word = program[pc++ & 4095], operand = word >> 8;
    [forcecase] switch (word & 7) {
      case 0: a += operand; break;
      case 1: a = a * 33 ^ b; break;
      case 2: b += (a << 7) | (a >> 25); break;
      case 3:
        [branch] if (a & 1) pc += operand;
        else b ^= operand;
        break;
      case 4:
        [loop] for (uint bits = a & operand & 255; bits != 0; bits &= bits - 1) b += firstbitlow(bits);
        break;
      case 5:
        [branch] if (a >= b) a -= b;
        break;
      case 6: b = reversebits(b) + countbits(a); break;
      default: a ^= a >> 13; break;
    }
    if ((a & 255) == 0) break;
  }
  results[id] = a ^ b;
}
