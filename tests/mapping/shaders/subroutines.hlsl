// cs_5_0
RWStructuredBuffer<uint> words;

[numthreads(8, 1, 1)]
void main(uint i : SV_GroupIndex) {
  uint value = words[i];
  [call] switch (value) {
    case 0: value = words[1] * 3; break;
    case 1:
    case 5: value = words[value + 2]; break;
    default: value = 9; break;
  }
  [loop] for (uint n = 0; n < value; ++n) {
    [forcecase] switch (words[n]) {
      case 2: return;
      case 3: value -= 1; break;
    }
    if (words[n + 1] == 4) continue;
    value += words.IncrementCounter();
  }
  if (value == 77) {
    printf("thread %d has %d", i, value);
    abort();
  }
  words[i] = value;
}
